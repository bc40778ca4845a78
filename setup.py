"""The two things that pyproject.toml cannot say: where grammars/ goes, and that the kernel is optional."""

import sys

from setuptools import Extension, find_packages, setup

setup(
    packages=[*find_packages("src"), "soundlaw.grammars"],
    package_dir={"": "src", "soundlaw.grammars": "grammars"},
    package_data={"soundlaw.grammars": ["*.lark"], "": ["py.typed", "*.pyi", "*.html"]},
    ext_modules=[
        Extension(
            "soundlaw.runtime._kernel",
            ["src/soundlaw/runtime/kernel.c"],
            extra_compile_args=[] if sys.platform == "win32" else ["-O3"],  # -O2, which some builds use, is 40% slower
            optional=True,
        )
    ],
)
