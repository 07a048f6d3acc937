/*
 * One neighbour of the node, whose ISUP is libss7's, as a client on usrsctp in UDP.
 *
 *     libss7_exchange POINT_CODE COMMAND_SOCKET NODE_ADDRESS OWN_ADDRESS
 *
 * Each datagram on the command socket has it send a message, and it prints a line for each message
 * that libss7 decodes. Both have the form NAME CIRCUIT [DETAILS]:
 *
 *     IAM 1 CALLED CALLING      REL 1 CAUSE      CPG 1 EVENT      SUS|RES 1 BY_NETWORK
 *     GRS|CQM 1 LAST            GRA 1 LAST BITS  CGB|CGU|CGBA|CGUA 1 LAST TYPE BITS
 *
 * It answers a call with ACM and ANM, or after `RING CIRCUIT` with ACM alone. It acknowledges
 * everything else. `FORGET CIRCUIT` makes it lose a circuit's blocks without a word to the node.
 * libss7 keeps no circuit states, so they are kept here. An error in libss7 ends it with status 1.
 *
 * libss7 is under the GPL, and this program is the only one of the tests that is linked with it.
 */
#include <poll.h>
#include <pthread.h>
#include <sys/un.h>
#include <unistd.h>

#include "mtp2_far_end.h"

/* The circuit state indicator, Q.763 3.14. */
enum { LOCAL_BLOCK = 1, REMOTE_BLOCK = 2, HARDWARE_SHIFT = 4 };
enum { INCOMING = 1 << 2, OUTGOING = 2 << 2, IDLE = 3 << 2 };
/* The circuit group supervision message type, Q.763 3.13. */
enum { MAINTENANCE, HARDWARE };
/* How often libss7 gets to send when it had nothing to say the last time. */
enum { FILL_IN_MILLISECONDS = 5 };

static struct circuit {
    struct isup_call *call;
    /* INCOMING, OUTGOING, or 0 with no call. */
    uint8_t direction;
    uint8_t blocks;
    bool only_rings;
} circuits[CIRCUITS + 1];

static struct ss7 *ss7;
static bool is_up;
/* From the thread that waits on usrsctp to the one that runs libss7. */
static int arrivals[2];

/* Circuits */

/* libss7 sends even a maintenance message on a call. */
static struct isup_call *call_on(int cic)
{
    if (!circuits[cic].call)
        circuits[cic].call = isup_new_call(ss7, cic, NODE, 0);
    return circuits[cic].call;
}

static void end_calls(int first, int last)
{
    for (struct circuit *circuit = &circuits[first]; circuit <= &circuits[last]; circuit++) {
        if (circuit->call)
            isup_free_call(ss7, circuit->call);
        circuit->call = NULL;
        circuit->direction = 0;
    }
}

static void set_block(int cic, int end, int type, bool is_blocked)
{
    int bit = type == HARDWARE ? end << HARDWARE_SHIFT : end;
    circuits[cic].blocks = is_blocked ? circuits[cic].blocks | bit : circuits[cic].blocks & ~bit;
}

/* A reset removes the blocks of the end that sent it. */
static void reset(int first, int last, int sender)
{
    end_calls(first, last);
    for (int cic = first; cic <= last; cic++)
        circuits[cic].blocks &= ~(sender | sender << HARDWARE_SHIFT);
}

static void set_group_blocks(int first, int last, const uint8_t *status, int end, int type,
                             bool is_blocked)
{
    for (int cic = first; cic <= last; cic++) {
        if (!status[cic - first])
            continue;
        set_block(cic, end, type, is_blocked);
        if (is_blocked && type == HARDWARE)
            end_calls(cic, cic);
    }
}

/* Events */

static int report(const char *name, int cic, struct isup_call *call)
{
    circuits[cic].call = call;
    printf("%s %d", name, cic);
    return cic;
}

static void report_range(const char *name, const ss7_event_cicrange *range)
{
    if (range->endcic > CIRCUITS)
        fail("%s reaches circuit %d", name, range->endcic);
    report(name, range->startcic, range->call);
    printf(" %d", range->endcic);
}

static void report_status(const ss7_event_cicrange *range)
{
    putchar(' ');
    for (int offset = 0; offset <= range->endcic - range->startcic; offset++)
        printf("%d", range->status[offset]);
}

static void report_group(const char *name, const ss7_event_cicrange *range)
{
    report_range(name, range);
    printf(" %d", range->type);
    report_status(range);
}

static void on_iam(const ss7_event_iam *iam)
{
    circuits[report("IAM", iam->cic, iam->call)].direction = INCOMING;
    printf(" %s %s", iam->called_party_num, iam->calling_party_num);
    isup_acm(ss7, iam->call);
    if (!circuits[iam->cic].only_rings)
        isup_anm(ss7, iam->call);
}

static void on_group_reset(const ss7_event_cicrange *grs)
{
    uint8_t status[CIRCUITS];
    report_range("GRS", grs);
    for (int cic = grs->startcic; cic <= grs->endcic; cic++)
        status[cic - grs->startcic] = circuits[cic].blocks & LOCAL_BLOCK;
    isup_gra(ss7, grs->call, grs->endcic, status);
    reset(grs->startcic, grs->endcic, REMOTE_BLOCK);
}

static void on_group_blocking(ss7_event_cicrange *group, bool blocks)
{
    report_group(blocks ? "CGB" : "CGU", group);
    (blocks ? isup_cgba : isup_cgua)(ss7, group->call, group->endcic, group->status);
    set_group_blocks(group->startcic, group->endcic, group->status, REMOTE_BLOCK, group->type,
                     blocks);
}

static void on_query(const ss7_event_cicrange *cqm)
{
    uint8_t states[CIRCUITS];
    report_range("CQM", cqm);
    for (int cic = cqm->startcic; cic <= cqm->endcic; cic++) {
        const struct circuit *circuit = &circuits[cic];
        states[cic - cqm->startcic] =
            circuit->blocks | (circuit->direction ? circuit->direction : IDLE);
    }
    isup_cqr(ss7, cqm->startcic, cqm->endcic, NODE, states);
}

static void on_event(ss7_event *event)
{
    switch (event->e) {
    case MTP2_LINK_UP:
        return;
    case SS7_EVENT_UP:
        is_up = true;
        return;
    case ISUP_EVENT_IAM:
        on_iam(&event->iam);
        break;
    case ISUP_EVENT_ACM:
        report("ACM", event->acm.cic, event->acm.call);
        break;
    case ISUP_EVENT_CPG:
        report("CPG", event->cpg.cic, event->cpg.call);
        printf(" %d", event->cpg.event);
        break;
    case ISUP_EVENT_ANM:
        report("ANM", event->anm.cic, event->anm.call);
        break;
    case ISUP_EVENT_SUS:
    case ISUP_EVENT_RES:
        report(event->e == ISUP_EVENT_SUS ? "SUS" : "RES", event->sus.cic, event->sus.call);
        printf(" %d", event->sus.network_isdn_indicator);
        break;
    case ISUP_EVENT_REL:
        report("REL", event->rel.cic, event->rel.call);
        printf(" %d", event->rel.cause);
        isup_rlc(ss7, event->rel.call);
        end_calls(event->rel.cic, event->rel.cic);
        break;
    case ISUP_EVENT_RLC:
        report("RLC", event->rlc.cic, event->rlc.call);
        end_calls(event->rlc.cic, event->rlc.cic);
        break;
    case ISUP_EVENT_RSC:
        report("RSC", event->rsc.cic, event->rsc.call);
        isup_rlc(ss7, event->rsc.call);
        reset(event->rsc.cic, event->rsc.cic, REMOTE_BLOCK);
        break;
    case ISUP_EVENT_GRS:
        on_group_reset(&event->grs);
        break;
    case ISUP_EVENT_GRA:
        report_range("GRA", &event->gra);
        report_status(&event->gra);
        break;
    case ISUP_EVENT_BLO:
        set_block(report("BLO", event->blo.cic, event->blo.call), REMOTE_BLOCK, MAINTENANCE, true);
        isup_bla(ss7, event->blo.call);
        break;
    case ISUP_EVENT_UBL:
        set_block(report("UBL", event->ubl.cic, event->ubl.call), REMOTE_BLOCK, MAINTENANCE, false);
        isup_uba(ss7, event->ubl.call);
        break;
    case ISUP_EVENT_BLA:
        report("BLA", event->bla.cic, event->bla.call);
        break;
    case ISUP_EVENT_UBA:
        report("UBA", event->uba.cic, event->uba.call);
        break;
    case ISUP_EVENT_CGB:
    case ISUP_EVENT_CGU:
        on_group_blocking(&event->cgb, event->e == ISUP_EVENT_CGB);
        break;
    case ISUP_EVENT_CGBA:
    case ISUP_EVENT_CGUA:
        report_group(event->e == ISUP_EVENT_CGBA ? "CGBA" : "CGUA", &event->cgba);
        break;
    case ISUP_EVENT_CQM:
        on_query(&event->cqm);
        break;
    default:
        fail("unexpected event %s", ss7_event2str(event->e));
    }
    putchar('\n');
}

/* Commands */

static void place_call(int cic, const char *details)
{
    char called[32], calling[32];
    if (sscanf(details, "%31s %31s", called, calling) != 2 || circuits[cic].direction)
        fail("cannot call%s on circuit %d", details, cic);
    end_calls(cic, cic);
    struct isup_call *call = circuits[cic].call = isup_new_call(ss7, cic, NODE, 1);
    circuits[cic].direction = OUTGOING;
    isup_set_called(call, called, SS7_NAI_INTERNATIONAL, ss7);
    isup_set_calling(call, calling, SS7_NAI_INTERNATIONAL, SS7_PRESENTATION_ALLOWED,
                     SS7_SCREENING_NETWORK_PROVIDED);
    isup_iam(ss7, call);
}

static void send_group_blocking(int first, const char *details, bool blocks)
{
    int last, type;
    char bits[64];
    uint8_t status[CIRCUITS];
    if (sscanf(details, "%d %d %63s", &last, &type, bits) != 3 || last > CIRCUITS ||
        (int)strlen(bits) != last - first + 1)
        fail("%d%s is not a group", first, details);
    for (int offset = 0; bits[offset]; offset++)
        status[offset] = bits[offset] == '1';
    set_group_blocks(first, last, status, LOCAL_BLOCK, type, blocks);
    (blocks ? isup_cgb : isup_cgu)(ss7, call_on(first), last, status, type);
}

static void obey(const char *command)
{
    char name[8];
    int cic, used;
    if (sscanf(command, "%7s %d%n", name, &cic, &used) != 2 || cic < 1 || cic > CIRCUITS)
        fail("\"%s\" is not a command", command);
    const char *details = command + used;
    int number = atoi(details);

    if (!strcmp(name, "IAM")) {
        place_call(cic, details);
    } else if (!strcmp(name, "CPG")) {
        isup_cpg(ss7, call_on(cic), number);
    } else if (!strcmp(name, "ANM")) {
        isup_anm(ss7, call_on(cic));
    } else if (!strcmp(name, "SUS")) {
        isup_sus(ss7, call_on(cic), number);
    } else if (!strcmp(name, "RES")) {
        isup_res(ss7, call_on(cic), number);
    } else if (!strcmp(name, "REL")) {
        isup_rel(ss7, call_on(cic), number);
    } else if (!strcmp(name, "BLO")) {
        set_block(cic, LOCAL_BLOCK, MAINTENANCE, true);
        isup_blo(ss7, call_on(cic));
    } else if (!strcmp(name, "UBL")) {
        set_block(cic, LOCAL_BLOCK, MAINTENANCE, false);
        isup_ubl(ss7, call_on(cic));
    } else if (!strcmp(name, "CGB") || !strcmp(name, "CGU")) {
        send_group_blocking(cic, details, !strcmp(name, "CGB"));
    } else if (!strcmp(name, "RSC")) {
        reset(cic, cic, LOCAL_BLOCK);
        isup_rsc(ss7, call_on(cic));
    } else if (!strcmp(name, "GRS") && number <= CIRCUITS) {
        reset(cic, number, LOCAL_BLOCK);
        isup_grs(ss7, call_on(cic), number);
    } else if (!strcmp(name, "RING")) {
        circuits[cic].only_rings = true;
    } else if (!strcmp(name, "FORGET")) {
        circuits[cic].blocks = 0;
    } else {
        fail("\"%s\" is not a command", command);
    }
}

/* libss7's callbacks */

static void on_error(struct ss7 *, char *text)
{
    fail("libss7: %s", text);
}

/* Once the link is up, libss7 remarks only on what it did not expect. */
static void on_remark(struct ss7 *, char *text)
{
    if (is_up)
        fail("libss7: %s", text);
}

static int on_hangup(struct ss7 *, int cic, unsigned, int cause, int)
{
    fail("libss7 gave up the call on circuit %d with cause %d", cic, cause);
}

static void on_not_in_service(struct ss7 *, int cic, unsigned)
{
    fail("libss7 took circuit %d out of service", cic);
}

static void on_call_freed(struct ss7 *, struct isup_call *call, int)
{
    for (int cic = 1; cic <= CIRCUITS; cic++) {
        if (circuits[cic].call == call)
            circuits[cic].call = NULL;
    }
}

/* Running */

static void on_isup(int to, int circuit, const uint8_t *body, size_t len)
{
    uint8_t message[LONGEST] = {circuit, circuit >> 8};
    if (to != mtp2.point_code)
        fail("a message for point code %d came here", to);
    memcpy(message + 2, body, len);
    must(send(arrivals[1], message, 2 + len, 0) > 0, "send between threads");
}

static void *receive_all(void *)
{
    while (receive())
        ;
    fail("the node shut the association down");
}

/* Gives libss7 a turn to send, and all that waits for it. Returns whether it sent a message. */
static bool run_libss7(void)
{
    ss7_schedule_run(ss7);
    bool has_sent = take_unit(ss7);
    while (poll(&(struct pollfd){.fd = mtp2.libss7_end, .events = POLLIN}, 1, 0) > 0) {
        ss7_read(ss7, mtp2.libss7_end);
        for (ss7_event *event; (event = ss7_check_event(ss7));)
            on_event(event);
    }
    return has_sent;
}

static void start_libss7(int point_code)
{
    ss7_set_error(on_error);
    ss7_set_message(on_remark);
    ss7_set_hangup(on_hangup);
    ss7_set_notinservice(on_not_in_service);
    ss7_set_call_null(on_call_freed);
    ss7 = ss7_new(SS7_ITU);
    must(ss7, "ss7_new");
    ss7_set_pc(ss7, point_code);
    ss7_set_network_ind(ss7, SS7_NI_INT);
    add_link(ss7, point_code);
    ss7_start(ss7);
    while (!is_up) {
        if (!run_libss7())
            poll(NULL, 0, FILL_IN_MILLISECONDS);
    }
}

static int command_socket(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    int commands = socket(AF_UNIX, SOCK_DGRAM, 0);
    must(bind(commands, (struct sockaddr *)&address, sizeof address) == 0, path);
    return commands;
}

static _Noreturn void serve(int commands)
{
    struct pollfd inputs[] = {{.fd = commands, .events = POLLIN},
                              {.fd = arrivals[0], .events = POLLIN}};
    for (;;) {
        while (run_libss7())
            ;
        poll(inputs, 2, FILL_IN_MILLISECONDS);
        /* A command that was given before a message came is obeyed before it. */
        struct pollfd *input = inputs[0].revents ? &inputs[0] : &inputs[1];
        if (!input->revents)
            continue;
        char text[LONGEST + 1] = {0};
        ssize_t len = recv(input->fd, text, LONGEST, 0);
        must(len > 0, "receive");
        if (input->fd == commands)
            obey(text);
        else
            send_to_libss7(SERVICE_ISUP, (uint8_t *)text, len);
        run_libss7();
    }
}

int main(int argc, char **argv)
{
    if (argc != 5)
        fail("usage: %s POINT_CODE COMMAND_SOCKET NODE_ADDRESS OWN_ADDRESS", argv[0]);
    alarm(LIFETIME_SECONDS);
    setvbuf(stdout, NULL, _IOLBF, 0);
    int commands = command_socket(argv[2]);
    must(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, arrivals) == 0, "socketpair");
    start_libss7(atoi(argv[1]));

    start_stack(true);
    connect_to(bound_socket(argv + 4, 1), argv[3], true);
    pthread_t receiver;
    must(pthread_create(&receiver, NULL, receive_all, NULL) == 0, "pthread_create");
    serve(commands);
}
