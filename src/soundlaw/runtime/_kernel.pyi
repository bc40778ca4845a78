from soundlaw.runtime.loop import Kernel as Kernel
from soundlaw.runtime.loop import keys as keys
from soundlaw.runtime.loop import lines as lines
from soundlaw.runtime.loop import residue as residue
