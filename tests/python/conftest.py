import pytest

import onmachine
from support import BLOCK, FreeCAD


@pytest.fixture(scope="session")
def block_plan():
    return onmachine.plan(BLOCK)


@pytest.fixture(scope="session")
def block_log(block_plan):
    return onmachine.simulate(block_plan).log


@pytest.fixture
def exported(block_plan, block_log, tmp_path):
    """A folder with the block's plan.json, program.ngc and run.log."""
    onmachine.export(block_plan, tmp_path)
    (tmp_path / "run.log").write_text(block_log)
    return tmp_path


@pytest.fixture
def document():
    yield FreeCAD.newDocument()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
