"""A worker's metrics and health routes."""

import logging

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from access_rater.worker.plan import Plan
from rating.errors import ConfigError
from streams.worker import Worker

log = logging.getLogger(__name__)


async def serve(worker: Worker, plan: Plan) -> None:
    async def metrics(_: web.Request) -> web.Response:
        body = generate_latest(worker.metrics.registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})

    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readyz(_: web.Request) -> web.Response:
        reason = worker.unready_because
        return web.Response(text=f"{reason or 'ready'}\n", status=503 if reason else 200)

    app = web.Application()
    app.add_routes(web.get(f"/{route.__name__}", route) for route in (metrics, healthz, readyz))
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, plan.host, plan.port).start()
    except OSError as error:
        raise ConfigError(
            f"cannot listen on {plan.host}:{plan.port} ({error.strerror}). Choose another --port."
        ) from error
    log.info("serving on http://%s:%d", *runner.addresses[0][:2])
