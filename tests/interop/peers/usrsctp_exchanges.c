/*
 * Both neighbours of a transit node, on one usrsctp association, with just enough M3UA and ISUP.
 *
 *     usrsctp_exchanges udp|raw client|server CALLS NODE_ADDRESS OWN_ADDRESS...
 *
 * East calls west through the node, and each checks every octet that reaches it. After CALLS calls,
 * or on SIGTERM, it lets the calls in progress end, shuts the association down and prints one JSON
 * object. Anything unexpected ends it with status 1.
 */
#include <arpa/inet.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <usrsctp.h>

enum { NODE = 1000, EAST = 500, WEST = 2000, ROUTING_CONTEXT = 10 };
enum { CIRCUITS = 31, CALLS_AT_ONCE = 8, LIFETIME_SECONDS = 300 };
enum { UDP_PORT = 9899, M3UA_PORT = 2905, M3UA_PAYLOAD = 3, SERVICE_ISUP = 5, LONGEST = 512 };

/* RFC 4666 3.1.2: the class in the high octet and the type in the low. */
enum {
    NOTIFY = 0x0001,
    DATA = 0x0101,
    ASP_UP = 0x0301,
    ASP_UP_ACK = 0x0304,
    ASP_ACTIVE = 0x0401,
    ASP_ACTIVE_ACK = 0x0403,
};
enum { TAG_ROUTING_CONTEXT = 0x0006, TAG_PROTOCOL_DATA = 0x0210 };

/* Q.763 Table 4. */
enum { IAM = 0x01, ACM = 0x06, ANM = 0x09, REL = 0x0c, RLC = 0x10, GRS = 0x17, GRA = 0x29 };

static const uint8_t iam_template[] = {
    IAM,  0x00, 0x20, 0x01, 0x0a, 0x00,             /* speech, from an ordinary subscriber */
    0x02, 0x08,                                     /* pointers */
    0x06, 0x04, 0x10, 0x44, 0x02, 0x97, 0x00,       /* called: 442079, and the caller's circuit */
    0x0a, 0x06, 0x04, 0x13, 0x43, 0x19, 0x55, 0x10, /* calling: 34915501 */
    0x00,
};
enum { CALLER_DIGIT = 14 };
static const uint8_t acm[] = {ACM, 0x16, 0x14, 0x00};
static const uint8_t anm[] = {ANM, 0x00};
static const uint8_t rel[] = {REL, 0x02, 0x00, 0x02, 0x80, 0x90};
static const uint8_t rlc[] = {RLC, 0x00};

/* A call, by its circuit at east. Each end holds the message that it expects next, or 0. */
static struct call {
    int east_expects;
    int west_expects;
    int west_circuit;
} calls[CALLS_AT_ONCE + 1];

static struct socket *association;
static volatile sig_atomic_t stopping;
static long wanted, placed, completed;
static int resets;
static double last_completion, longest_gap;

static _Noreturn void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

static void must(bool worked, const char *step)
{
    if (!worked)
        fail("%s: %s", step, strerror(errno));
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static uint32_t get(const uint8_t *from, int octets)
{
    uint32_t value = 0;
    while (octets--)
        value = value << 8 | *from++;
    return value;
}

static uint8_t *put(uint8_t *to, int octets, uint32_t value)
{
    while (octets--)
        *to++ = value >> 8 * octets;
    return to;
}

/* Sending */

static void send_m3ua(int kind, const uint8_t *data, size_t data_len)
{
    uint8_t message[LONGEST] = {1};
    uint8_t *end = put(message + 2, 2, kind) + 4;
    if (kind != ASP_UP && kind != ASP_UP_ACK) {
        end = put(end, 2, TAG_ROUTING_CONTEXT);
        end = put(end, 2, 8);
        end = put(end, 4, ROUTING_CONTEXT);
    }
    if (data) {
        end = put(end, 2, TAG_PROTOCOL_DATA);
        end = put(end, 2, 4 + data_len);
        memcpy(end, data, data_len);
        end += (data_len + 3) / 4 * 4;
    }
    put(message + 4, 4, end - message);

    /* With all DATA on one stream, no IAM can overtake the GRA that frees its circuit. */
    struct sctp_sndinfo info = {.snd_sid = kind == DATA, .snd_ppid = htonl(M3UA_PAYLOAD)};
    ssize_t sent = usrsctp_sendv(association, message, end - message, NULL, 0, &info, sizeof info,
                                 SCTP_SENDV_SNDINFO, 0);
    must(sent > 0, "send");
}

static void send_isup(int from, int circuit, const uint8_t *body, size_t len)
{
    uint8_t data[LONGEST];
    uint8_t *end = put(data, 4, from);
    end = put(end, 4, NODE);
    end = put(end, 1, SERVICE_ISUP);
    end = put(end, 2, 0); /* the international network, and no priority */
    end = put(end, 1, circuit % 16);
    end = put(end, 1, circuit);
    end = put(end, 1, circuit >> 8);
    memcpy(end, body, len);
    send_m3ua(DATA, data, end + len - data);
}

/* Calls */

static void write_iam(uint8_t *iam, int circuit)
{
    memcpy(iam, iam_template, sizeof iam_template);
    iam[CALLER_DIGIT] = circuit;
}

static void place_call(int circuit)
{
    if (stopping || placed == wanted)
        return;
    /* The pause keeps a long run from taking a whole core. */
    usleep(1000);
    uint8_t iam[sizeof iam_template];
    write_iam(iam, circuit);
    calls[circuit] = (struct call){.east_expects = ACM, .west_expects = IAM};
    placed++;
    send_isup(EAST, circuit, iam, sizeof iam);
}

static void complete_if_over(struct call *call)
{
    if (call->east_expects || call->west_expects)
        return;
    double now = seconds();
    if (completed++ && now - last_completion > longest_gap)
        longest_gap = now - last_completion;
    last_completion = now;
    place_call(call - calls);
}

static void expect(const uint8_t *body, size_t len, const uint8_t *expected, size_t expected_len)
{
    if (len == expected_len && !memcmp(body, expected, len))
        return;
    for (size_t i = 0; i < len; i++)
        fprintf(stderr, "%02x ", body[i]);
    fail("is not the message of type %#x that was sent", expected[0]);
}

static void at_east(int circuit, const uint8_t *body, size_t len)
{
    if (circuit < 1 || circuit > CALLS_AT_ONCE || body[0] != calls[circuit].east_expects)
        fail("east did not expect message %#x on circuit %d", body[0], circuit);
    struct call *call = &calls[circuit];
    if (body[0] == ACM) {
        expect(body, len, acm, sizeof acm);
        call->east_expects = ANM;
    } else if (body[0] == ANM) {
        expect(body, len, anm, sizeof anm);
        call->east_expects = RLC;
        send_isup(EAST, circuit, rel, sizeof rel);
    } else {
        expect(body, len, rlc, sizeof rlc);
        call->east_expects = 0;
        complete_if_over(call);
    }
}

static void at_west(int circuit, const uint8_t *body, size_t len)
{
    for (int caller = 1; caller <= CALLS_AT_ONCE; caller++) {
        struct call *call = &calls[caller];
        if (body[0] != call->west_expects)
            continue;
        if (body[0] == IAM && len > CALLER_DIGIT && body[CALLER_DIGIT] == caller) {
            uint8_t iam[sizeof iam_template];
            write_iam(iam, caller);
            expect(body, len, iam, sizeof iam);
            call->west_circuit = circuit;
            call->west_expects = REL;
            send_isup(WEST, circuit, acm, sizeof acm);
            send_isup(WEST, circuit, anm, sizeof anm);
            return;
        }
        if (body[0] == REL && call->west_circuit == circuit) {
            expect(body, len, rel, sizeof rel);
            call->west_expects = 0;
            send_isup(WEST, circuit, rlc, sizeof rlc);
            complete_if_over(call);
            return;
        }
    }
    fail("west did not expect message %#x on circuit %d", body[0], circuit);
}

static void on_reset(int exchange, int circuit, const uint8_t *body, size_t len)
{
    const uint8_t grs[] = {GRS, 0x01, 0x01, CIRCUITS - 1};
    const uint8_t gra[] = {GRA, 0x01, 0x05, CIRCUITS - 1, 0, 0, 0, 0};
    expect(body, len, grs, sizeof grs);
    send_isup(exchange, circuit, gra, sizeof gra);
    if (++resets != 2)
        return;
    for (int caller = 1; caller <= CALLS_AT_ONCE; caller++)
        place_call(caller);
}

/* Receiving */

static const uint8_t *parameter(const uint8_t *message, size_t len, uint32_t tag, size_t *value_len)
{
    for (size_t at = 8; at + 4 <= len;) {
        size_t size = get(message + at + 2, 2);
        if (size < 4 || at + size > len)
            break;
        if (get(message + at, 2) == tag) {
            *value_len = size - 4;
            return message + at + 4;
        }
        at += (size + 3) / 4 * 4;
    }
    fail("message %#06x lacks parameter %#06x", get(message + 2, 2), tag);
}

static void check_context(const uint8_t *message, size_t len)
{
    size_t size;
    const uint8_t *context = parameter(message, len, TAG_ROUTING_CONTEXT, &size);
    if (size != 4 || get(context, 4) != ROUTING_CONTEXT)
        fail("wrong routing context");
}

static void on_data(const uint8_t *message, size_t len)
{
    size_t size;
    const uint8_t *data = parameter(message, len, TAG_PROTOCOL_DATA, &size);
    if (size < 15 || get(data, 4) != NODE || data[8] != SERVICE_ISUP || data[9] != 0)
        fail("wrong routing label");
    int to = get(data + 4, 4), circuit = data[12] | data[13] << 8;
    const uint8_t *body = data + 14;
    if ((to != EAST && to != WEST) || circuit < 1 || circuit > CIRCUITS)
        fail("there is no circuit %d at point code %d", circuit, to);
    if (body[0] == GRS)
        on_reset(to, circuit, body, size - 14);
    else if (to == EAST)
        at_east(circuit, body, size - 14);
    else
        at_west(circuit, body, size - 14);
}

/* Handles one message. Returns false when the association has been shut down. */
static bool receive(void)
{
    uint8_t message[LONGEST];
    struct sctp_rcvinfo info;
    socklen_t info_len = sizeof info, from_len = 0;
    unsigned info_type = 0;
    int flags = 0;
    ssize_t len = usrsctp_recvv(association, message, sizeof message, NULL, &from_len, &info,
                                &info_len, &info_type, &flags);
    must(len >= 0, "receive");
    if (len == 0)
        return false;
    if (len < 8 || message[0] != 1 || get(message + 4, 4) != len)
        fail("wrong M3UA header");
    int kind = get(message + 2, 2);
    if (info_type != SCTP_RECVV_RCVINFO || ntohl(info.rcv_ppid) != M3UA_PAYLOAD)
        fail("wrong payload protocol identifier");
    if ((kind == DATA) == (info.rcv_sid == 0))
        fail("message %#06x came on stream %d", kind, info.rcv_sid);
    if (kind != ASP_UP && kind != ASP_UP_ACK && kind != NOTIFY)
        check_context(message, len);

    if (kind == DATA)
        on_data(message, len);
    else if (kind == ASP_UP)
        send_m3ua(ASP_UP_ACK, NULL, 0);
    else if (kind == ASP_UP_ACK)
        send_m3ua(ASP_ACTIVE, NULL, 0);
    else if (kind == ASP_ACTIVE)
        send_m3ua(ASP_ACTIVE_ACK, NULL, 0);
    else if (kind != ASP_ACTIVE_ACK && kind != NOTIFY)
        fail("unexpected M3UA message %#06x", kind);
    return true;
}

/* The association */

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static socklen_t parse_address(const char *text, union address *address)
{
    *address = (union address){.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(M3UA_PORT)}};
    if (inet_pton(AF_INET6, text, &address->v6.sin6_addr) == 1)
        return sizeof address->v6;
    address->v4.sin_family = AF_INET;
    if (inet_pton(AF_INET, text, &address->v4.sin_addr) == 1)
        return sizeof address->v4;
    fail("%s is not an address", text);
}

static void set_option(struct socket *socket, int name, const void *value, socklen_t len)
{
    must(usrsctp_setsockopt(socket, IPPROTO_SCTP, name, value, len) == 0, "setsockopt");
}

static void start_stack(bool in_udp)
{
    usrsctp_init(in_udp ? UDP_PORT : 0, NULL, NULL);
    usrsctp_sysctl_set_sctp_no_csum_on_loopback(0);
    usrsctp_sysctl_set_sctp_blackhole(2);
    /* The node's own timers, so that a failover time says as much of it as of usrsctp. */
    usrsctp_sysctl_set_sctp_rto_min_default(250);
    usrsctp_sysctl_set_sctp_rto_initial_default(500);
    usrsctp_sysctl_set_sctp_rto_max_default(1000);
    usrsctp_sysctl_set_sctp_heartbeat_interval_default(1000);
    usrsctp_sysctl_set_sctp_path_pf_threshold(0);
}

static struct socket *bound_socket(char **own, int count)
{
    union address address;
    socklen_t len = parse_address(own[0], &address);
    struct socket *socket =
        usrsctp_socket(address.any.sa_family, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
    must(socket, "socket");
    must(usrsctp_bind(socket, &address.any, len) == 0, "bind");
    for (int i = 1; i < count; i++) {
        parse_address(own[i], &address);
        must(usrsctp_bindx(socket, &address.any, 1, SCTP_BINDX_ADD_ADDR) == 0, "bindx");
    }
    const int on = 1;
    set_option(socket, SCTP_NODELAY, &on, sizeof on);
    set_option(socket, SCTP_RECVRCVINFO, &on, sizeof on);
    return socket;
}

static void connect_to(struct socket *socket, const char *node, bool in_udp)
{
    union address address;
    socklen_t len = parse_address(node, &address);
    if (in_udp) {
        struct sctp_udpencaps encapsulation = {.sue_port = htons(UDP_PORT)};
        encapsulation.sue_address.ss_family = address.any.sa_family;
        set_option(socket, SCTP_REMOTE_UDP_ENCAPS_PORT, &encapsulation, sizeof encapsulation);
    }
    must(usrsctp_connect(socket, &address.any, len) == 0, "connect");
    association = socket;
    send_m3ua(ASP_UP, NULL, 0);
}

static void accept_on(struct socket *socket)
{
    must(usrsctp_listen(socket, 1) == 0, "listen");
    association = usrsctp_accept(socket, NULL, NULL);
    must(association, "accept");
}

static void on_terminate(int number)
{
    (void)number;
    stopping = true;
}

int main(int argc, char **argv)
{
    if (argc < 6)
        fail("usage: %s udp|raw client|server CALLS NODE_ADDRESS OWN_ADDRESS...", argv[0]);
    bool in_udp = !strcmp(argv[1], "udp");
    wanted = atol(argv[3]);
    alarm(LIFETIME_SECONDS);
    signal(SIGTERM, on_terminate);

    start_stack(in_udp);
    struct socket *socket = bound_socket(argv + 5, argc - 5);
    if (!strcmp(argv[2], "client"))
        connect_to(socket, argv[4], in_udp);
    else
        accept_on(socket);

    while (placed == 0 || completed < placed) {
        if (!receive())
            fail("the node shut the association down after %ld calls", completed);
    }
    must(usrsctp_shutdown(association, SHUT_WR) == 0, "shutdown");
    while (receive())
        ;
    printf("{\"completed\": %ld, \"longest_gap_seconds\": %.3f}\n", completed, longest_gap);
    return 0;
}
