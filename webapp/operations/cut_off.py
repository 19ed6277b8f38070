"""Refuses a form whose last file never ended. Django alone would drop that file and pass the others on."""

from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParserError


class CutOffError(MultiPartParserError):
    def __init__(self) -> None:
        super().__init__("The upload was cut off, and none of it was kept. Check the connection and send it again.")


class RefuseCutOff(FileUploadHandler):
    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None

    def upload_interrupted(self) -> None:
        raise CutOffError
