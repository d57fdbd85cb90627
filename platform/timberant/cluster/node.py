"""A worker node's part: `python -m timberant.cluster.node HEAD NAME CPUS`, under srun.

It stays in the Ray cluster until its stdin closes, which happens however the driver ends.
"""

import os
import select
import signal
import socket
import subprocess
import sys

import psutil

from timberant.engine import ray_environment as env
from timberant.engine.janitor import janitor


def address_toward(host: str) -> str:
    """Our own address on the network that leads to `host`. No packet is sent."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((host, 1))
        return str(probe.getsockname()[0])


def serve(head: str, name: str, cpus: str) -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with janitor(env.short_temp_root()) as cleaner:
        options = {
            "address": head,
            "node-name": name,
            "node-ip-address": address_toward(head.rpartition(":")[0]),
            "num-cpus": cpus,
            "num-gpus": 0,
            "temp-dir": cleaner.folder,
            "object-store-memory": env.OBJECT_STORE_BYTES,
            # Free ports throughout, since other jobs may share the node.
            "min-worker-port": 0,
            "max-worker-port": 0,
            "dashboard-agent-listen-port": 0,
        }
        command = [sys.executable, "-m", "ray.scripts.scripts", "start", "--block"]
        ray = subprocess.Popen(
            command + [f"--{option}={value}" for option, value in options.items()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            env=os.environ | env.private_home(cleaner.folder) | env.ONE_THREAD,
        )
        while ray.poll() is None:
            cleaner.adopt(psutil.Process().children(recursive=True))
            if select.select([sys.stdin], [], [], 1)[0]:
                return 0
        return 1


if __name__ == "__main__":
    sys.exit(serve(*sys.argv[1:]))
