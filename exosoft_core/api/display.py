"""A result as a notebook shows it: the verdict, the answer, the warnings and the table."""

from jinja2 import Environment, StrictUndefined

from exosoft_core.report.answer import answer
from exosoft_core.report.contributors import merged, prose_on
from exosoft_core.report.parameters import parameter_tables
from exosoft_core.results.analysis.analysed import Analysed
from exosoft_core.results.store.documents import Json
from exosoft_core.results.wording.quoting import fit_lines, verdict_line

# No colour is set but a border's, so that it reads on a dark theme too.
_TEMPLATE = """\
<div class="exosoft">
<style>
.exosoft table th, .exosoft table td { padding: 0.2em 0.6em; text-align: left; }
.exosoft caption { text-align: left; }
.exosoft .errors { display: inline-flex; flex-direction: column; margin-left: 0.2em;
  font-size: 0.78em; line-height: 1.1; vertical-align: middle; }
</style>
<div style="padding-left: 0.7em; border-left: 0.35em solid
  {{ '#009e73' if summary.converged else '#d55e00' }}">
<p><strong>{{ summary.name }}: {{ verdict }}</strong></p>
{% for reason in summary.reasons %}<p>{{ reason }}</p>{% endfor %}
{% if summary.advice %}<p>What to do: {{ summary.advice }}</p>{% endif %}
{% for sentence in answer %}<p>{{ sentence.html }}</p>{% endfor %}
{% for warning in summary.warnings %}<p><strong>Warning:</strong> {{ warning }}</p>{% endfor %}
</div>
{% for table in tables %}
<table>
<caption>{{ table.title.html }}</caption>
<thead><tr>{% for head in table.header %}<th>{{ head }}</th>{% endfor %}</tr></thead>
<tbody>
{% for heading, rows in table.groups.items() %}
{% if heading %}<tr><th colspan="{{ table.header | length }}">{{ heading }}</th></tr>{% endif %}
{% for row in rows %}<tr>{% for cell in row %}<td>{{ cell.html }}</td>{% endfor %}</tr>
{% endfor %}
{% endfor %}
</tbody>
</table>
<p><small>{{ table.notes | join(" ") }}</small></p>
{% endfor %}
<p>{{ lines | join(" ") | replace("+-", "±") }}</p>
</div>
"""


def as_html(stored: Analysed, summary: Json) -> str:
    further = merged(one.tables(stored, summary) for one in prose_on(stored))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string(_TEMPLATE).render(
        summary=summary,
        verdict=verdict_line(summary),
        answer=answer(stored, summary),
        tables=[
            *parameter_tables(summary),
            *further.get("dynamics", ()),
            *further.get("resonant_angles", ()),
            *further.get("transit_search", ()),
            *further.get("search", ()),
            *further.get("noise_models", ()),
        ],
        lines=fit_lines(summary),
    )
