/*
 * One usrsctp association with the node, and just enough M3UA to carry ISUP over it. Whatever is
 * wrong in a header or a label ends the program with status 1.
 */
#pragma once

#include <arpa/inet.h>
#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <usrsctp.h>

enum { NODE = 1000, ROUTING_CONTEXT = 10, CIRCUITS = 31, LIFETIME_SECONDS = 300 };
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

static struct socket *association;

/* The program defines this. It is given each ISUP message, from the message type on. */
static void on_isup(int to, int circuit, const uint8_t *body, size_t len);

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
    int circuit = data[12] | data[13] << 8;
    if (circuit < 1 || circuit > CIRCUITS)
        fail("there is no circuit %d", circuit);
    on_isup(get(data + 4, 4), circuit, data + 14, size - 14);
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
