"""What pyproject.toml cannot say: where grammars/ goes, its parse tables, and that the C is optional."""

import sys
import sysconfig
from glob import glob

from setuptools import Extension, find_packages, setup

# One wheel serves every Python from 3.11, the first whose stable ABI has buffers.
STABLE_ABI = sys.version_info >= (3, 11) and not sysconfig.get_config_var("Py_GIL_DISABLED")


def extension(name, folder):
    return Extension(
        name,
        sorted(glob(f"src/soundlaw/{folder}/*.c")),
        depends=glob(f"src/soundlaw/{folder}/*.h"),
        # -O2, which some builds use, makes the kernel 40% slower.
        extra_compile_args=["/std:c11"] if sys.platform == "win32" else ["-std=c11", "-O3"],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
        py_limited_api=STABLE_ABI,
        optional=True,
    )


setup(
    packages=[*find_packages("src"), "soundlaw.grammars"],
    package_dir={"": "src", "soundlaw.grammars": "grammars"},
    package_data={"soundlaw.grammars": ["*.lark"], "": ["py.typed", "*.pyi", "*.html"]},
    ext_modules=[
        extension("soundlaw.runtime._kernel", "runtime"),
        extension("soundlaw.interpreter.native._vm", "interpreter/native"),
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
