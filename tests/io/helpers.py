import io

import pytest

import latejobs


def read(content, **options):
    return latejobs.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def numbers(jobs):
    return jobs.processing_time.tolist(), jobs.due_date.tolist(), jobs.weight.tolist()


def refusal(content, **options):
    with pytest.raises(latejobs.InputError) as caught:
        read(content, **options) if isinstance(content, (str, bytes)) else latejobs.read(content, **options)
    return str(caught.value)


def notes(jobs):
    return " ".join(jobs.source.notes)
