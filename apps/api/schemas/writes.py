"""The request and response schemas of the API routes that change records."""

from typing import Annotated, Any, Literal, Self
from uuid import UUID

from ninja.params.functions import Header
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from apps.identifiers import ark
from apps.ledger.abi import checksummed
from apps.ledger.models import Request
from apps.ledger.signatures import fit_summary

MAX_CHANGES = 1000
MAX_PARTS = 1000
PRIVATE = "Keep the text of a reserved record in this portal, and off the chain, until published."


def _fitting_summary(text: str) -> str:
    """Returns a request's summary. Raises ValueError unless it is one line within 200 bytes."""
    if text != fit_summary(text):
        raise ValueError("Give one line of at most 200 bytes.")
    return text


Address = Annotated[str, Field(pattern="^0x[0-9a-fA-F]{40}$"), AfterValidator(checksummed)]
Word = Annotated[str, Field(pattern="^0x[0-9a-fA-F]{64}$"), AfterValidator(str.lower)]
Hex = Annotated[str, Field(pattern="^0x([0-9a-fA-F]{2})*$")]
Shoulder = Annotated[
    str,
    Field(
        pattern="^[ -~]{0,100}$", description="A section's shoulder. A service's own by default."
    ),
]
IdempotencyKey = Annotated[
    str,
    Header(
        alias="Idempotency-Key",
        max_length=255,
        description="Calls that share one take effect once, for good.",
    ),
]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Contents(Input):
    section: Shoulder = ""
    document: dict[str, Any] = Field({}, description="The record's fields. Each is optional.")
    ark: str = Field("", description="An existing ARK, in a range granted to the section.")
    private: bool = Field(False, description=PRIVATE)


class Deposit(Contents):
    reserve: bool = Field(False, description="Keep the ARK from resolving until an edit.")


class NewRecord(Contents):
    action: Literal["mint", "reserve"]


class FromVersion(Input):
    version: int | None = Field(None, description="Refuse unless this is still the latest.")


class RecordChange(FromVersion):
    ark: str


class Patch(FromVersion):
    document: dict[str, Any] = Field(description="The fields to replace. Null removes one.")
    publish: bool = Field(True, description="False keeps a reserved record reserved.")
    private: bool = Field(False, description=PRIVATE)


class Edit(RecordChange, Patch):
    action: Literal["edit"]


class Withdrawal(RecordChange):
    action: Literal["withdraw"]
    reason: str
    successor: str = ""
    hide: bool = Field(False, description="Ask portals to show none of its metadata.")


class Plain(RecordChange):
    action: Literal["restore", "retire", "accept", "decline", "take_back"] = Field(
        description="Retiring gives up a reserved ARK. The last three answer a transfer's offer."
    )


class Transfer(RecordChange):
    action: Literal["transfer"]
    to: Shoulder


class Merge(RecordChange):
    action: Literal["merge"]
    into: str = Field(description="The ARK of the record that stays. `restore` undoes it.")


class Redaction(RecordChange):
    action: Literal["redact", "lift_redaction"] = Field(description="Only an admin can sign these.")
    versions: list[int] = Field(description="The numbers of earlier versions.")
    reason: str = Field("", description="It is public. A redaction needs one.")


Change = Annotated[
    NewRecord | Edit | Withdrawal | Merge | Transfer | Plain | Redaction,
    Field(discriminator="action"),
]


class Batch(Input):
    changes: list[Change] = Field(min_length=1, max_length=MAX_CHANGES)


class Intent(Batch):
    signer: Address
    nonce: Word | None = Field(None, description="Requests that share one take effect once.")


class Part(Input):
    function: Literal["write_records", "govern"]
    arguments: Hex = Field(description="The ABI encoding of the function's own arguments.")


class Prepared(BaseModel):
    typed_data: dict[str, Any]
    parts: list[Part]
    warnings: list[str] = Field([], description="What may be a slip, to read before signing.")


class Message(Input):
    signer: Address
    summary: Annotated[str, AfterValidator(_fitting_summary)]
    changes: Word
    nonce: Word
    deadline: int = Field(ge=0, lt=2**53)


class Signed(Input):
    message: Message
    signature: Hex
    parts: list[Part] = Field(min_length=1, max_length=MAX_PARTS)


class Progress(BaseModel):
    id: UUID
    state: Literal["unsigned", "registering", "registered", "failed"]
    url: str
    arks: list[str] = Field(description="The ARKs of the records changed so far, in order.")
    renamed: dict[str, str] = Field(
        description='After a reorganisation: each lost ARK, and its successor or "".'
    )
    code: str
    detail: str
    warnings: list[str] = Field([], description="In reply to a token's write: what may be a slip.")

    @classmethod
    def of(cls, stored: Request) -> Self:
        """Returns what the API reports of a stored request: its state, its ARKs and any failure."""
        return cls.model_validate(
            {
                "id": stored.id,
                "state": stored.state,
                "url": f"/api/v1/requests/{stored.id}",
                "arks": list(map(ark.label, stored.noids())),
                "renamed": {
                    ark.label(old): new and ark.label(new) for old, new in stored.renamed.items()
                },
                "code": stored.reason,
                "detail": stored.explanation,
            }
        )
