from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from switchdash.errors import InputError
from switchdash.service import buildings, database
from switchdash.store import migrations
from switchdash.version import VERSION
from tests.temporary_service import on_both_databases


@on_both_databases
def test_the_migrations_make_the_tables_that_the_code_declares(service):
    with database.snapshot() as session:
        context = MigrationContext.configure(session.connection())
        assert compare_metadata(context, migrations.all_tables()) == []


@on_both_databases
def test_a_newer_database_is_refused_by_name(service):
    with database.transaction() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
        session.execute(text("UPDATE properties SET value = '7.1.0' WHERE name = 'migrated_by'"))
    database.close()
    with pytest.raises(InputError, match=rf"SwitchDash 7\.1\.0 \(schema 9999\).* {VERSION}"):
        buildings.list_buildings()


@on_both_databases
def test_a_migration_that_fails_leaves_nothing_half_done(service, monkeypatch):
    upgrade = migrations.command.upgrade

    def upgrade_then_fail(*arguments):
        upgrade(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(migrations.command, "upgrade", upgrade_then_fail)
        database.get_engine()

    engine = database.open_configured_engine()
    assert inspect(engine).get_table_names() == []
    engine.dispose()
    assert buildings.list_buildings() == []


@on_both_databases
def test_servers_starting_together_migrate_once(service, caplog):
    def start(_):
        engine = database.open_configured_engine()
        migrations.migrate(engine)
        engine.dispose()

    with caplog.at_level("INFO", "switchdash"), ThreadPoolExecutor(4) as servers:
        list(servers.map(start, range(4)))
    assert caplog.text.count("Brought the database") == 1
