// The page. It knows nothing of LF: every answer comes from the module in `core`.

import "./style.css";
import { setUpFiles } from "./files";
import { setUpEvaluation } from "./panes/evaluation";
import { setUpProof } from "./panes/proof";
import { setUpQuery } from "./panes/query";
import { setUpTabs, showPane } from "./panes/tabs";
import { setUpTutorial } from "./panes/tutorial";
import { setUpVerdict } from "./panes/verdict";
import { firstSlot, setUpProjects } from "./projects";
import { Workbench } from "./workbench";

const workbench = new Workbench(firstSlot());
setUpTabs();
setUpVerdict(workbench);
setUpProof(workbench, () => showPane("proof"));
setUpQuery(workbench);
setUpEvaluation(workbench);
setUpTutorial(workbench);
setUpFiles(workbench);
setUpProjects(workbench);
