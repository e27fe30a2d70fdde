import gc
import webbrowser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from ..errors import import_extra
from .common import AUTO, READING, AnyInputOption, Reading, note
from .targets import format_for

_HINT = (
    "With --transformer FacebookAI/xlm-roberta-base, the proposals need a fifth to a third fewer "
    "corrections. It needs the extra `trf`, and downloads 1.1 GB."
)


def annotate(
    text: Annotated[list[Path], typer.Argument(help="Text to bracket, or a treebank to correct")],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The treebank. One that exists is continued")
    ],
    lang: Annotated[str | None, typer.Option(help="A spaCy language code [default: xx]")] = None,
    model: Annotated[
        str | None, typer.Option("--model", "-m", help="It proposes the first trees, and learns on")
    ] = None,
    transformer: Annotated[
        str | None, typer.Option(metavar="NAME", help="A frozen encoder, for better proposals")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 is any free one")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address")
    ] = False,
    input: AnyInputOption = AUTO,
    reading: Reading = READING,
) -> None:
    """Bracket sentences in a page that learns from you as you go."""
    for library in ("flask", "waitress"):
        import_extra(library, "annotate")
    from ..annotator.opening import open_session
    from ..annotator.server import listening

    format_for(output, (), "ptb")
    job = reading.job(input, model, detect=input.value not in ("text", "lines"))
    session = open_session(text, output, job, lang, transformer)
    gc.freeze()  # a search of the text for cycles would stall the page
    try:
        server, address = listening(session, port)
        if not (transformer or model):
            note(_HINT)
        note(f"Your trees go to {output}. Stop with Ctrl-C. The page is at")
        print(address, flush=True)
        with TemporaryDirectory() as folder:
            if not no_browser:  # other users can see a command's arguments, but not this file
                page = Path(folder, "open.html")
                page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', "utf-8")
                webbrowser.open(page.as_uri())
            server.run()
    finally:
        session.worker.close()
