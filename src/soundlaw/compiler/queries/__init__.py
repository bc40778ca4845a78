"""Questions that only a transducer can answer. They work stage by stage, so a .far serves as well as a .fst."""
