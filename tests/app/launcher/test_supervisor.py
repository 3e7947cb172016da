"""When the supervisor takes a process that it has killed to be gone."""

import socket
import subprocess
import sys

from app.launcher.supervisor import _has_ended

# Its first thread dies at once, and the last only when all this memory has been returned.
HOLDER = """
import threading, time
memory = b"1" * 100_000_000
for _ in range(4):
    threading.Thread(target=time.sleep, args=[60]).start()
print(flush=True)
"""


def test_a_process_has_not_ended_while_its_threads_hold_a_socket():
    ours, theirs = socket.socketpair()
    command, held = [sys.executable, "-c", HOLDER], [theirs.fileno()]
    with ours, subprocess.Popen(command, pass_fds=held, stdout=subprocess.PIPE) as holder:
        theirs.close()
        holder.stdout.readline()
        holder.kill()
        while not _has_ended(holder.pid):
            pass
        assert ours.recv(1, socket.MSG_DONTWAIT) == b""
