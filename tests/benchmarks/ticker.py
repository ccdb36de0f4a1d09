"""A made-up feed: rewrite a quotes file 20 times a second, and print each version's time and ten-year rate."""

import json
import random
import sys
import time
from pathlib import Path

INTERVAL = 0.05  # seconds


def main(path, seconds):
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    seeded, level, slope, written, started = random.Random(3), 0.0, 0.0, [], time.time()
    for tick in range(round(seconds / INTERVAL)):
        level, slope, lines = level + seeded.gauss(0, 0.001), slope + seeded.gauss(0, 0.0005), [",".join(header)]
        for date, curve, kind, term, quote in rows:
            value = round(float(quote) - level if kind == "future" else float(quote) + level + slope, 8)
            lines.append(f"{date},{curve},{kind},{term},{value}")
            written += [[value]] if term == "10Y" else []
        path.with_suffix(".new").write_text("\n".join(lines) + "\n")
        time.sleep(max(started + tick * INTERVAL - time.time(), 0))
        path.with_suffix(".new").replace(path)
        written[-1].append(time.time())
    print(json.dumps(written))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
