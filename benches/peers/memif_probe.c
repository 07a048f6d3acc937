/* The client of a memif whose server sends every frame back, as testpmd's macswap does.
 *
 *   memif_probe EAL-ARGUMENTS -- SIZE SECONDS RATE
 *
 * With RATE 0 it keeps the ring full, and prints the frames a second that come back. Otherwise it starts RATE
 * probes a second. Each goes round twice, as IAM and ANM do, and its time counts from when it was due. */
#include <rte_cycles.h>
#include <rte_eal.h>
#include <rte_ethdev.h>
#include <stdio.h>
#include <stdlib.h>

enum { BURST = 32, RING = 1024, IN_FLIGHT = 512, PAYLOAD = 16 };

struct probe {
    uint64_t due, rounds;
};

static struct probe *probe_in(struct rte_mbuf *frame) { return rte_pktmbuf_mtod_offset(frame, struct probe *, PAYLOAD); }

static int ascending(const void *a, const void *b) { return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b); }

static struct rte_mempool *open_port(void) {
    struct rte_mempool *pool = rte_pktmbuf_pool_create("frames", 8191, 256, 0, RTE_MBUF_DEFAULT_BUF_SIZE, 0);
    struct rte_eth_conf settings = {0};
    struct rte_eth_link link = {0};
    if (!pool || rte_eth_dev_configure(0, 1, 1, &settings) || rte_eth_rx_queue_setup(0, 0, RING, 0, NULL, pool) ||
        rte_eth_tx_queue_setup(0, 0, RING, 0, NULL) || rte_eth_dev_start(0))
        rte_exit(1, "the port does not open\n");
    for (int tries = 0; rte_eth_link_get_nowait(0, &link) == 0 && !link.link_status; tries++) {
        if (tries == 500) rte_exit(1, "the server does not answer\n");
        rte_delay_us_sleep(10000);
    }
    rte_delay_us_sleep(500000);
    return pool;
}

int main(int count, char **words) {
    int taken = rte_eal_init(count, words);
    if (taken < 0 || count - taken != 4) rte_exit(2, "give SIZE, SECONDS and RATE\n");
    const uint16_t size = atoi(words[taken + 1]);
    const double seconds = atof(words[taken + 2]), rate = atof(words[taken + 3]), hertz = rte_get_tsc_hz();
    struct rte_mempool *pool = open_port();
    float *micros = calloc(seconds * rate + 1, sizeof *micros);
    uint64_t started = 0, ended = 0;
    for (uint64_t began = rte_rdtsc(), now; (now = rte_rdtsc()) < began + seconds * hertz;) {
        struct rte_mbuf *in[BURST], *out[2 * BURST];
        uint16_t arrived = rte_eth_rx_burst(0, 0, in, BURST), leaving = 0;
        for (uint16_t i = 0; i < arrived; i++) {
            if (rate > 0 && ++probe_in(in[i])->rounds == 1) {
                out[leaving++] = in[i];
                continue;
            }
            if (rate > 0) micros[ended] = (rte_rdtsc() - probe_in(in[i])->due) * 1e6 / hertz;
            ended++;
            rte_pktmbuf_free(in[i]);
        }
        for (int i = 0; i < BURST && started - ended < IN_FLIGHT; i++, started++) {
            uint64_t due = rate > 0 ? began + started * hertz / rate : now;
            if (due > now) break;
            struct rte_mbuf *frame = out[leaving++] = rte_pktmbuf_alloc(pool);
            rte_pktmbuf_append(frame, size);
            *probe_in(frame) = (struct probe){due, 0};
        }
        for (uint16_t sent = 0; sent < leaving && rte_rdtsc() < now + hertz;) sent += rte_eth_tx_burst(0, 0, out + sent, leaving - sent);
    }
    qsort(micros, rate > 0 ? ended : 0, sizeof *micros, ascending);
    printf("{\"per_second\": %.0f, \"p99_us\": %.1f}\n", ended / seconds, micros[rate > 0 ? ended * 99 / 100 : 0]);
    fflush(stdout);
    /* The server must stop polling before this end of the shared memory goes. */
    return getchar() == 0;
}
