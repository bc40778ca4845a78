"""One Lark grammar for each notation. Installed as `soundlaw.grammars`."""
