"""Settings from the environment. Each is a variable of its name in capitals, after ABBE_."""

from typing import Literal, Self

from pydantic import DirectoryPath, Field, FilePath, SecretStr, ValidationError, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from abbe.container import memory_limit
from abbe.errors import InputError, Violation
from abbe.memory import MIB

FIRST_GRPC_PORT = 50051
_LEAST_MEMORY_MIB = 512
_USUAL_MEMORY_MIB = 2048


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ABBE_", env_ignore_empty=True)

    geometry_address: str = f"127.0.0.1:{FIRST_GRPC_PORT}"
    uncertainty_address: str = f"127.0.0.1:{FIRST_GRPC_PORT + 1}"
    statistics_address: str = f"127.0.0.1:{FIRST_GRPC_PORT + 2}"
    reporting_address: str = f"127.0.0.1:{FIRST_GRPC_PORT + 3}"

    api_keys: str = ""
    open: bool = False
    tls_certificate: FilePath | None = None
    tls_key: FilePath | None = None
    tls_client_ca: FilePath | None = None
    tls_ca: FilePath | None = None
    tls_server_name: str = ""
    tls_client_certificate: FilePath | None = None
    tls_client_key: FilePath | None = None

    deadline_seconds: float = Field(default=120, gt=0, le=86_400)
    max_requests: int = Field(default=64, ge=1, le=1000)
    memory_mib: int | None = Field(default=None, ge=_LEAST_MEMORY_MIB)
    keep_alive_seconds: int = Field(default=75, ge=1, le=86_400)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    laboratory_file: FilePath | None = None
    font_folder: DirectoryPath | None = None

    signing_key: str = ""
    """A PEM file, or a PKCS#11 URI."""
    signing_certificate: FilePath | None = None
    signing_password: SecretStr = SecretStr("")

    @model_validator(mode="after")
    def _tls_is_whole(self) -> Self:
        for side in ("tls", "tls_client"):
            if bool(getattr(self, f"{side}_certificate")) != bool(getattr(self, f"{side}_key")):
                raise ValueError(
                    f"set ABBE_{side.upper()}_CERTIFICATE and ABBE_{side.upper()}_KEY together"
                )
        if self.tls_client_ca and not self.tls_certificate:
            raise ValueError("ABBE_TLS_CLIENT_CA needs ABBE_TLS_CERTIFICATE and ABBE_TLS_KEY")
        return self

    @model_validator(mode="after")
    def _signing_is_whole(self) -> Self:
        if self.signing_certificate and not self.signing_key:
            raise ValueError("ABBE_SIGNING_CERTIFICATE needs ABBE_SIGNING_KEY")
        return self

    def memory_bytes(self) -> int:
        """What one process may take: as set, or else 2 GiB or its container's lower limit."""
        if self.memory_mib:
            return self.memory_mib * MIB
        return int(max(_LEAST_MEMORY_MIB * MIB, min(_USUAL_MEMORY_MIB * MIB, memory_limit())))

    def address_of(self, service: str) -> str:
        return str(getattr(self, f"{service}_address"))


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        raise InputError.of(
            Violation(
                "".join(f"ABBE_{step}".upper() for step in each["loc"]),
                each["msg"].removeprefix("Value error, "),
            )
            for each in error.errors()
        ) from None
