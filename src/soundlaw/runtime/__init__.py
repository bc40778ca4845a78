"""What applying a compiled machine needs: the artifact and the kernel. Imports neither pynini nor lark."""
