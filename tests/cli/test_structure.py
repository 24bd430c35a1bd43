"""The checker of the sources' structure finds each kind of fault."""
import shutil
import sys
from pathlib import Path

from common import SANITIZER, SOURCE, Case, main


class Structure(Case):
    def test_each_fault_is_found(self):
        for folder in "locks", "workloads", "harness", "docs":
            shutil.copytree(SOURCE / folder, folder)
        check = [sys.executable, SOURCE / ".ci/structure", "."]
        self.call(*check)
        for file, line, phrase in [
            ("harness/reading/stats/rank.c", '#include "engine/worker.h"', "reading half must not"),
            ("harness/reading/stats/rank.c", "#include <hwloc.h>", "only the measuring half"),
            ("harness/reading/stats/rank.c", '#include "../../measuring/plan/plan.h"', "reading half must not"),
            ("harness/measuring/sweep/sweep.c", '#include "reading/stats/rank.h"', "measuring half must not"),
            ("harness/format/row.h", '#include "workload.h"', "shared half must not"),
            ("harness/measuring/machine/noise.c", '#include "measuring/plan/plan.h"', "comes later"),
            ("locks/system/none.c", '#include "base/text.h"', "comes later"),
            ("harness/base/message.c", '#include "base/text.h"', "a circle"),
            ("harness/base/text.h", "void lb_unexplained(void);", "no comment"),
            ("harness/base/text.c", "/* Left behind.\n */", "stranded"),
            ("harness/new/new.c", "", "not in the table"),
        ]:
            with self.subTest(line):
                path = Path(file)
                path.parent.mkdir(exist_ok=True)
                text = path.read_text() if path.exists() else ""
                path.write_text(f"{text}\n{line}\n")
                self.assertIn(phrase, self.call(*check, status=1).stderr)
                path.write_text(text)


main(not SANITIZER, "this runs no compiled code")
