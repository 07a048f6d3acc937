/* What Rust cannot take from DPDK's headers as it is: macros, thread-local variables, and
 * structures whose fields move between anonymous unions from one release to the next. */
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_ethdev.h>
#include <rte_lcore.h>
#include <rte_mbuf.h>

static const uint64_t TRUNKLINE_RX_SCTP_CHECKSUM = RTE_ETH_RX_OFFLOAD_SCTP_CKSUM;
static const uint64_t TRUNKLINE_TX_SCTP_CHECKSUM = RTE_ETH_TX_OFFLOAD_SCTP_CKSUM;
static const uint64_t TRUNKLINE_RSS = RTE_ETH_RSS_IP | RTE_ETH_RSS_SCTP;
static const unsigned TRUNKLINE_NO_LCORE = LCORE_ID_ANY;

/* The frame in a received buffer. */
struct trunkline_frame {
	uint8_t *data;
	uint16_t len;
	/* The frame goes on in another buffer. */
	uint8_t chained;
	/* The NIC has checked the transport checksum, and found it right. */
	uint8_t verified;
};

static inline int trunkline_errno(void)
{
	return rte_errno;
}

/* DPDK logs to standard output unless told otherwise, and that is for results. */
static inline void trunkline_log_to_stderr(void)
{
	rte_openlog_stream(stderr);
}

static inline struct trunkline_frame trunkline_frame(struct rte_mbuf *m)
{
	return (struct trunkline_frame){
		.data = rte_pktmbuf_mtod(m, uint8_t *),
		.len = rte_pktmbuf_data_len(m),
		.chained = m->nb_segs > 1,
		.verified = (m->ol_flags & RTE_MBUF_F_RX_L4_CKSUM_MASK) == RTE_MBUF_F_RX_L4_CKSUM_GOOD,
	};
}

static inline void trunkline_offload_sctp(struct rte_mbuf *m, uint8_t l2_len, uint8_t l3_len, int ipv6)
{
	m->l2_len = l2_len;
	m->l3_len = l3_len;
	m->ol_flags |= RTE_MBUF_F_TX_SCTP_CKSUM | (ipv6 ? RTE_MBUF_F_TX_IPV6 : RTE_MBUF_F_TX_IPV4);
}

/* 1 if the port has a carrier, 0 if not, and negative if the driver cannot say. */
static inline int trunkline_carrier(uint16_t port)
{
	struct rte_eth_link link;
	int status = rte_eth_link_get_nowait(port, &link);

	return status < 0 ? status : link.link_status;
}
