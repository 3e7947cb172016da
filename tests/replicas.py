"""A primary and its replica behind one endpoint, as a managed Redis offers them.

The endpoint is a link to a server's socket. Moving it leaves the old connections open, on the old
server, just as a change of a DNS name does.
"""

import redis

from tests.service import OTHER_SERVER, eventually, free_port, server_binary


class Server:
    def __init__(self, service, name):
        self.service, self.folder, self.port = service, service.folder / name, free_port()
        self.folder.mkdir()
        self.socket = self.folder / "redis.sock"
        self.client = redis.Redis.from_url(f"unix://{self.socket}", protocol=2)
        self.start()

    def start(self):
        command = [OTHER_SERVER or server_binary(), "--bind", "127.0.0.1", "--port", self.port]
        command += ["--unixsocket", self.socket, "--dir", self.folder, "--save", ""]
        command += ["--appendonly", "yes", "--appendfsync", "always", "--repl-backlog-size", "1mb"]
        self.process = self.service.start("store", [*command, "--repl-diskless-sync-delay", 0])
        self.process.await_log("(?i)ready to accept connections")

    def follow(self, other):
        self.client.replicaof("127.0.0.1", other.port)


class Pair:
    """Becomes the store of `service`."""

    def __init__(self, service):
        self.service, self.endpoint = service, service.folder / "endpoint.sock"
        self.primary, self.replica = Server(service, "a"), Server(service, "b")
        self.replica.follow(self.primary)
        self._move_endpoint()
        service.redis_url = f"unix://{self.endpoint}"

    def fail_over(self):
        """A planned failover: the two change roles, and no write is lost."""
        self.await_replica()
        self.primary.client.execute_command("FAILOVER")
        eventually(lambda: self._state(self.primary)["master_failover_state"] == "no-failover")
        assert self._state(self.replica)["role"] == "master"
        self._swap()

    def restart_primary(self):
        self.primary.start()
        self._move_endpoint()

    def promote(self):
        """The replica takes over, whatever has become of the primary."""
        self.replica.client.replicaof("NO", "ONE")
        self._swap()

    def await_replica(self):
        """Until it has all that has been written so far."""
        eventually(lambda: self._state(self.primary).get("slave0", {}).get("state") == "online")
        written = self._state(self.primary)["master_repl_offset"]

        def has_caught_up():
            state = self._state(self.replica)
            return state["master_link_status"] == "up" and state["slave_repl_offset"] >= written

        eventually(has_caught_up)

    def close(self):
        self.primary.client.close()
        self.replica.client.close()

    def _state(self, server):
        return server.client.info("replication")

    def _swap(self):
        self.primary, self.replica = self.replica, self.primary
        self._move_endpoint()

    def _move_endpoint(self):
        link = self.endpoint.with_suffix(".new")
        link.symlink_to(self.primary.socket)
        link.replace(self.endpoint)
        self.service.store, self.service.redis = self.primary.process, self.primary.client
