"""python -m gpuspec"""

from gpuspec.cli.main import main

if __name__ == "__main__":  # worker processes import this file too
    main(prog_name="gpuspec")
