import asyncio
import itertools

from starlette.responses import StreamingResponse

from app.api.shared.addressing import HeadAsGet


def test_head_is_get_without_the_body(service, pumps, study):
    links = [link for name, link in pumps["links"].items() if name != "decisions"]
    tables = [f"{pumps['links']['policy']}?format=csv", f"{study['links']['cases']}?format=csv"]
    pages = ["/", "/docs", "/openapi.json", "/healthz", "/static-offline-docs/swagger-ui.css"]
    for path in [*links, *tables, *pages, "/v1/jobs?limit=1", "/v1/jobs/0", "/v1/estimates"]:
        head, get = service.client.head(path), service.client.get(path)
        del head.headers["date"], get.headers["date"]
        assert (head.status_code, head.headers, head.content) == (get.status_code, get.headers, b"")
    assert service.client.head("/metrics").status_code == 200
    assert "Traceback" not in service.log


def test_head_does_not_sit_out_a_long_table():
    sent = []

    async def send(message):
        sent.append(message)

    app = HeadAsGet(StreamingResponse(itertools.repeat(b"row\n")))
    asking = app({"type": "http", "method": "HEAD"}, asyncio.Event().wait, send)
    asyncio.run(asyncio.wait_for(asking, 60))
    assert [sent[0]["status"], *sent[1:]] == [200, {"type": "http.response.body"}]
