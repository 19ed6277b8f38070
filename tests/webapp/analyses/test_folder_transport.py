import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import Empty

from kombu import Connection

from webapp.analyses.folder_transport import Transport


@contextmanager
def opened(folder):
    options = {"data_folder_in": folder, "data_folder_out": folder}
    with Connection(transport=Transport, transport_options=options) as connection:
        yield connection.SimpleQueue("analyses", no_ack=True)


def drain(queue):
    taken = []
    with suppress(Empty):
        while True:
            taken.append(queue.get_nowait().payload)
    return taken


def test_with_many_writers_and_readers_each_message_arrives_exactly_once(tmp_path):
    def send_and_take(first):
        taken = []
        with opened(tmp_path) as queue:
            for number in range(first, first + 50):
                queue.put(number)
                taken += drain(queue)
        return taken

    with ThreadPoolExecutor(8) as pool:
        batches = list(pool.map(send_and_take, range(0, 400, 50)))

    assert sorted(number for batch in batches for number in batch) == list(range(400))


def test_the_queue_outlives_its_folder_and_a_message_emptied_by_a_power_cut(tmp_path):
    folder = tmp_path / "queue"
    with opened(folder) as queue:
        queue.put("wiped")
        shutil.rmtree(folder)
        assert drain(queue) == []
        for word in ("emptied", "first", "second"):
            queue.put(word)
        min(folder.iterdir()).write_bytes(b"")

        assert drain(queue) == ["first", "second"]
