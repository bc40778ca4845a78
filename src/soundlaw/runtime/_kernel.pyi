from soundlaw.runtime.loop import Kernel as Kernel
from soundlaw.runtime.loop import keys as keys
