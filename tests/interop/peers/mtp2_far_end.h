/*
 * libss7 speaks only MTP2, so this plays the far end of its one link, on a socket pair. It answers
 * MTP2 and MTP3 by itself, and only ISUP goes between libss7 and the association.
 */
#pragma once

#include <libss7.h>
#include <sys/socket.h>

#include "m3ua_association.h"

/* Q.703 2.2. libss7 leaves room for the check bits, and does not look at them. */
enum { UNIT_HEADER = 3, CHECK_BITS = 2, SEQUENCE_MASK = 0x7f, INDICATOR_BIT = 0x80 };
enum { SHORTEST_MESSAGE = 3, LONGEST_INDICATED = 63 };
/* Q.704 14.2, 15 and Q.707 5. The heading follows the service information octet and the label. */
enum { HEADING = 5, SERVICE_MANAGEMENT = 0, SERVICE_TEST = 1, SERVICE_MASK = 0x0f };
enum { SLTM = 0x11, SLTA = 0x21, TRA = 0x17 };

static struct {
    int point_code, libss7_end, far_end;
    uint8_t forward, backward;
} mtp2 = {.forward = SEQUENCE_MASK, .backward = SEQUENCE_MASK};

static void add_link(struct ss7 *ss7, int point_code)
{
    int ends[2];
    must(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0, "socketpair");
    mtp2.point_code = point_code;
    mtp2.libss7_end = ends[0];
    mtp2.far_end = ends[1];
    must(ss7_add_link(ss7, SS7_TRANSPORT_DAHDIDCHAN, ends[0], 0, NODE) == 0, "ss7_add_link");
}

/* The link loses nothing, so the indicator bits never change. */
static void send_unit(const uint8_t *body, size_t len)
{
    uint8_t unit[UNIT_HEADER + HEADING + LONGEST + CHECK_BITS] = {
        INDICATOR_BIT | mtp2.backward,
        INDICATOR_BIT | mtp2.forward,
        len < LONGEST_INDICATED ? len : LONGEST_INDICATED,
    };
    memcpy(unit + UNIT_HEADER, body, len);
    must(send(mtp2.far_end, unit, UNIT_HEADER + len + CHECK_BITS, 0) > 0, "send to libss7");
}

static void send_to_libss7(int service, const uint8_t *user_data, size_t len)
{
    uint8_t message[HEADING + LONGEST] = {service};
    uint32_t label = mtp2.point_code | NODE << 14;
    for (int octet = 0; octet < 4; octet++)
        message[1 + octet] = label >> 8 * octet;
    memcpy(message + HEADING, user_data, len);
    mtp2.forward = (mtp2.forward + 1) & SEQUENCE_MASK;
    send_unit(message, HEADING + len);
}

static void on_message_unit(int service, uint8_t *user_data, size_t len)
{
    if (service == SERVICE_ISUP) {
        send_isup(mtp2.point_code, user_data[0] | user_data[1] << 8, user_data + 2, len - 2);
    } else if (service == SERVICE_TEST && user_data[0] == SLTM) {
        /* libss7 uses a link only when both ends have tested it. */
        send_to_libss7(service, user_data, len);
        user_data[0] = SLTA;
        send_to_libss7(service, user_data, len);
    } else if (service == SERVICE_MANAGEMENT && user_data[0] == TRA) {
        send_to_libss7(service, user_data, len);
    }
}

/* Has libss7 send one signal unit, and answers it. Returns whether it held a message. */
static bool take_unit(struct ss7 *ss7)
{
    uint8_t unit[LONGEST], *body = unit + UNIT_HEADER;
    ss7_write(ss7, mtp2.libss7_end);
    ssize_t len = recv(mtp2.far_end, unit, sizeof unit, 0) - UNIT_HEADER - CHECK_BITS;
    must(len >= 0, "receive from libss7");
    if (len < SHORTEST_MESSAGE) {
        /* Its own status and fill-in units, sent back, take it through alignment. */
        send_unit(body, len);
        return false;
    }
    mtp2.backward = unit[1] & SEQUENCE_MASK;
    on_message_unit(body[0] & SERVICE_MASK, body + HEADING, len - HEADING);
    send_unit(body, 0);
    return true;
}
