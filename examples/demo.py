"""Start Abbe's five processes, calibrate a thread plug, evaluate a comparison, and stop."""

import os
import subprocess
import sys
from pathlib import Path

ABBE = [sys.executable, "-m", "abbe_cli"]
ROOT = Path(__file__).resolve().parent.parent
COMPARISON = ROOT / "cli" / "abbe_cli" / "validation" / "published" / "euromet-l-k4.csv"


def main(out: Path) -> None:
    out.mkdir(exist_ok=True)
    serve = [*ABBE, "serve", "--port", "0", "--grpc-port", "0"]
    quiet = os.environ | {"ABBE_LOG_LEVEL": "warning"}
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True, env=quiet) as server:
        try:
            for line in server.stdout or ():
                print(line, end="", flush=True)
                if line.startswith("gateway"):
                    break
            else:
                sys.exit("Abbe did not start.")
            url = ["--url", line.split()[1]]
            request = out / "m64x6.json"
            request.write_bytes(subprocess.check_output([*ABBE, "example", "thread_gauge", *url]))

            print("\nThe M64x6 plug of EURAMET cg-10, 7.4.4\n", flush=True)
            certificate = ["-o", str(out / "certificate.pdf")]
            subprocess.run([*ABBE, "calibrate", str(request), *certificate, *url], check=True)

            print("\nThe diameter comparison EUROMET.L-K4.2005, group 1", flush=True)
            report = ["--title", "EUROMET.L-K4.2005, group 1", "-o", str(out / "comparison.pdf")]
            subprocess.run([*ABBE, "compare", str(COMPARISON), *report, *url], check=True)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
