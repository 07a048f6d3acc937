"""What must hold once the faults have stopped. Each function returns what does not, or None."""

from rig import Rig

BUSY_STATES = ("incoming", "outgoing", "releasing", "resetting", "out_of_service", "blocked")


def unsettled(rig: Rig, quiet_seconds: float) -> str | None:
    """With calls still flowing: whatever is left from before the faults stopped."""
    for trunk in rig.show("trunks"):
        # A release takes a moment, so some look finds none under way, unless one is stuck.
        if trunk["state"] != "available" or any(trunk[key] for key in ("releasing", "resetting", "blocked", "draining")):
            return f"a trunk is not back in service: {trunk}"
    for call in rig.show("calls")["listed"]:
        if call["age_seconds"] + 1 >= quiet_seconds:
            return f"a call is stuck: {call}"
    standing = rig.show("alarms")["standing"]
    return f"an alarm stands: {standing[0]}" if standing else None


def in_use(rig: Rig) -> str | None:
    """With no call left: a circuit, or a part of a pool, that has not come back."""
    for trunk in rig.show("trunks"):
        if any(trunk[state] for state in BUSY_STATES):
            return f"circuits are stuck: {trunk}"
    for path in rig.show("paths"):
        if path["channels_used"] or any(path["bandwidth_used"] or ()):
            return f"a path is still booked: {path}"
    for worker in rig.show("workers"):
        if worker["setups"] or worker["apm_buffers"]:
            return f"a pool is not full: {worker}"
    return None
