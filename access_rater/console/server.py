"""A worker's listeners: one for everything, and optionally one for metrics and health alone."""

import logging

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from access_rater.console.guard import add_headers, guard
from access_rater.console.pages import console_routes
from access_rater.console.plan import Plan
from access_rater.console.relay import Relay
from access_rater.console.settings import LOOPBACK
from rating.errors import ConfigError
from rating.inputs import MAX_EVENT_BYTES
from streams.worker import Worker
from topics.client.addresses import Address

log = logging.getLogger(__name__)


async def serve(worker: Worker, relay: Relay, plan: Plan) -> None:
    settings = plan.web
    checks = [guard(settings, relay.identify)]
    everything = web.Application(middlewares=checks, client_max_size=MAX_EVENT_BYTES)
    everything.on_response_prepare.append(add_headers)
    everything.add_routes([*_monitoring_routes(worker), *console_routes(relay, plan)])
    address = await _listen(everything, Address(settings.host, plan.port), "--port")
    log.info("serving on http://%s", address)
    if plan.metrics_port is not None:
        monitoring = web.Application()
        monitoring.add_routes(_monitoring_routes(worker))
        wanted = Address(settings.metrics_host or LOOPBACK, plan.metrics_port)
        address = await _listen(monitoring, wanted, "--metrics-port")
        log.info("serving metrics and health on http://%s", address)


def _monitoring_routes(worker: Worker) -> list[web.RouteDef]:
    async def metrics(_: web.Request) -> web.Response:
        body = generate_latest(worker.metrics.registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_LATEST})

    async def healthz(_: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readyz(_: web.Request) -> web.Response:
        reason = worker.unready_because
        return web.Response(text=f"{reason or 'ready'}\n", status=503 if reason else 200)

    return [web.get(f"/{route.__name__}", route) for route in (metrics, healthz, readyz)]


async def _listen(app: web.Application, address: Address, option: str) -> Address:
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, *address).start()
    except OSError as error:
        raise ConfigError(
            f"cannot listen on {address} ({error.strerror}). Choose another {option}."
        ) from error
    return Address(*runner.addresses[0][:2])
