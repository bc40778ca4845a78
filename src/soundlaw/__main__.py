from soundlaw.cli import main

main(prog_name="soundlaw")
