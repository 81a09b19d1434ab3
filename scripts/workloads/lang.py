"""The phones of the workloads: 40 bases in 8 variants, as stress and word position make them."""

BASES, VARIANTS, STATES = 40, 8, 3
PHONES = BASES * VARIANTS


def topology() -> str:
    phones = " ".join(map(str, range(1, PHONES + 1)))
    states = "".join(f"<State> {s} <PdfClass> {s} <Transition> {s} 0.75 <Transition> {s + 1} 0.25 </State>\n"
                     for s in range(STATES))
    return (f"<Topology>\n<TopologyEntry>\n<ForPhones>\n{phones}\n</ForPhones>\n"
            f"{states}<State> {STATES} </State>\n</TopologyEntry>\n</Topology>\n")
