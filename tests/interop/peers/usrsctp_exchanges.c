/*
 * Both neighbours of a transit node, on one usrsctp association, with just enough M3UA and ISUP.
 *
 *     usrsctp_exchanges udp|raw client|server CALLS NODE_ADDRESS OWN_ADDRESS...
 *
 * East calls west through the node, and each checks every octet that reaches it. After CALLS calls,
 * or on SIGTERM, it lets the calls in progress end, shuts the association down and prints one JSON
 * object. Anything unexpected ends it with status 1.
 */
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include "m3ua_association.h"

enum { EAST = 500, WEST = 2000 };
enum { CALLS_AT_ONCE = 8 };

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

static volatile sig_atomic_t stopping;
static long wanted, placed, completed;
static int resets;
static double last_completion, longest_gap;

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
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

static void on_isup(int to, int circuit, const uint8_t *body, size_t len)
{
    if (to != EAST && to != WEST)
        fail("there is no exchange at point code %d", to);
    if (body[0] == GRS)
        on_reset(to, circuit, body, len);
    else if (to == EAST)
        at_east(circuit, body, len);
    else
        at_west(circuit, body, len);
}

/* Running */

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
