"""What release 0.2.0 added to the things that programs rely on. The same lists described it, in its surface.json."""

from release import surface

REGISTERING = [
    "plugins register smith_dolan.py",
    "plugins register acme_hooks.py",
    "standards register acme.toml",
]
COMPONENTS = ["shaft", "weld", "bolt", "history", "loops", "spectrum", "changes", "counted", "bracket", "pin"]
FIELD = "field stresses.csv --component section.toml --unit MPa"
DURABILITY = (
    "field stresses.csv twisted.csv --component bar.toml --unit MPa --load-type bending "
    "--history service.csv --repeats 1000 --reduce von_mises"
)
# Commands that print JSON, in an order in which they work on a copy of the release's folder.
JSON_COMMANDS = [
    *REGISTERING,
    "keys new Designer",
    *(f"audit {name}.toml" for name in COMPONENTS),
    "audit parts.csv",
    "audit section.toml --standard acme",
    FIELD,
    DURABILITY,
    "probability bracket.toml",
    "calc --amplitude 100MPa --endurance-limit 300MPa --ultimate 600MPa",
    "count run.log --slope 5 --matrix binned.csv",
    "inspect run.csv",
    "inspect stresses.csv",
    "size section.toml",
    "size bolt.toml",
    "size pin.toml --allowed-load --sensitivity",
    "list",
    "show 'Reducer shaft'",
    "explain Lever miner",
    "diff Lever Spectrum",
    "review open Spectrum --title Gate",
    "review comment Gate Seen",
    "review approve Gate --reason Checked",
    "review show Gate",
    "review list",
    "keys list",
    "status",
    "verify",
    "checkpoint",
    "export -o new.json",
    "import new.json --db other.db",
    "plot 'Reducer shaft' -o plot.svg",
    "report Spectrum -o report.html",
    "plugins list",
    "plugins show goodman",
    "standards list",
    "standards show din743",
    "standards check acme",
    "standards diff acme",
    "materials list",
    "materials show C45",
]


def web_keys(ask):
    """The keys of each route's answer. `ask(route, **body)` gives the answer of a server in the release's folder."""
    keys = {}

    def call(route, **body):
        answer = ask(route, **body)
        assert "faults" not in answer, (route, answer)
        keys[route] = sorted({*keys.get(route, ()), *surface.json_keys(answer)})
        return answer

    calculator = call("start")["calculator"]
    call("folder")
    call("calculate", calculator={key: calculator[key] for key in ("amplitude", "mean", *_STRENGTHS)})
    call("restate", calculator=calculator, units="us")
    call("new", name="shaft")
    section = call("open", name="section.toml")["document"]
    call("parse", text=call("text", document=section)["text"])
    call("save", document=section, name="copy.toml")
    call("form", document=section)
    call("would_pass", document=section)
    call("explain", document=section)
    shaft = call("open", name="shaft.toml")["document"]
    call("check", document=shaft, beside=["norton"])
    records = [call("store", document=document)["record"] for document in (section, shaft)]
    call("records")
    call("status")
    call("record", record=records[1])
    call("difference", beside=records)
    review = call("open_review", text="Web gate", beside=records[:1])["review"]
    call("act", name=review, action="comment", text="Seen")
    call("reviews")
    call("review", name=review)
    return keys


_STRENGTHS = ("endurance_limit", "ultimate_strength", "yield_strength")
