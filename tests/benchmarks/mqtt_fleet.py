"""How soon many simulated turbines subscribe to a real mosquitto, and how fast their messages are spooled.

    python -m tests.benchmarks.mqtt_fleet [TURBINES] [OPEN_FILES]

`basewatch serve` runs as a process, with that limit on its open files. Each message holds a second at 50 Hz.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from basewatch.intake.read_stream import spool_of
from tests.live_farm import Service, from_mqtt, moments, write_farm
from tests.servers import Mosquitto

ROUNDS, RATE_HZ = 10, 50


def main(turbines=1000, open_files=1024):
    resource.setrlimit(resource.RLIMIT_NOFILE, (open_files, open_files))
    ids = [f"T{number}" for number in range(turbines)]
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder) / "broker", settings=f"max_queued_messages {ROUNDS * turbines}") as broker,
    ):
        sources = {id: from_mqtt(broker.url, f"farm/{id}") for id in ids}
        farm = write_farm(Path(folder) / "farm", sources, service={"listen": "127.0.0.1:0"})
        payloads = moments(0, ROUNDS, RATE_HZ).messages(RATE_HZ)

        def spooled(turbine):
            return sum(spool_of(farm, turbine).source_counts(["my"], 0, 2**62).counts.values())

        began = time.monotonic()
        with Service(farm) as service:
            service.until(lambda: len(service.events("subscribed")) == turbines, 600)
            print(f"{turbines:,} turbines subscribed in {time.monotonic() - began:.1f} s")
            began = time.monotonic()
            broker.publish_each((f"farm/{id}", payload) for payload in payloads for id in ids)
            service.until(lambda: spooled(farm.turbines[-1]) == 2 * ROUNDS * RATE_HZ, 600)
            print(f"{ROUNDS * turbines / (time.monotonic() - began):.0f} messages spooled a second")
            problems = [line for line in service.events("problem") if line["part"].startswith("mqtt")]
        whole = sum(spooled(turbine) == 2 * ROUNDS * RATE_HZ for turbine in farm.turbines)
        print(f"{whole:,} spools hold every sample. Problems: {len(problems)} {problems[:3]}")
    return int(whole < turbines or bool(problems))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
