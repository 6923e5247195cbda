// The JupyterLab extension, in plain JavaScript so that it needs no build step.
// JupyterLab loads it as a module-federation container: it calls `init` with its own modules, then `get`.
// The version in this file's name keeps browsers from using an old copy.
(() => {
  "use strict";

  const NAME = "rsvd-widgets";
  const TITLE = "Seasonal adjustment";
  const NEEDED = ["apputils", "coreutils", "filebrowser", "launcher", "notebook", "ui-components"];
  const SUFFIXES = [".csv", ".tsv", ".tab", ".txt", ".dat", ".dta", ".prn", ".parquet", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".gz", ".spc", ".mta"];
  const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke-linecap="round" stroke-linejoin="round">
    <path d="M2 20 5.3 10l3.4 8L12 7l3.3 8 3.4-11L22 12" stroke="#56b4e9" stroke-width="1.5"/>
    <path d="M2 16.5 22 7.5" stroke="#d55e00" stroke-width="2"/></svg>`;

  // A JSON string is also a Python string, whatever the file is called.
  function explorerCode(file, notebook) {
    const project = `${(file ?? notebook).replace(/^.*\/|(?<=.)\.[^.]*$/g, "")}.rsvd.json`;
    const data = file ? `${JSON.stringify(file)}, ` : "";
    return `import rsvd_widgets as rw\nex = rw.explore(${data}project=${JSON.stringify(project)})\nex`;
  }

  /** Run the first cell of a notebook, and only if it holds exactly this code and has never run. */
  async function runCode(lab, panel, code) {
    await panel.context.ready;
    await panel.sessionContext.ready;
    const kernel = panel.sessionContext.session?.kernel;
    if (!kernel) return;
    await kernel.info;
    const cell = panel.content.widgets[0];
    if (cell?.model.type !== "code" || cell.model.sharedModel.getSource() !== code) return;
    if (cell.model.executionCount !== null) return; // perhaps from another browser, whose work goes on
    await lab.NotebookActions.runCells(panel.content, [cell], panel.sessionContext);
    if (!panel.isDisposed) await panel.context.save();
  }

  // Notebook 7 shows each notebook in a browser tab of its own, so the request to run one has to cross pages.
  // No notebook or URL can write to this storage.
  const requestKey = (lab, path) => `${NAME}:run:${lab.PageConfig.getBaseUrl()}${path}`;
  const runs = new WeakMap();

  /** Run a notebook's cell if that has been requested, once, in the page that shows it. */
  async function runIfRequested(lab, panel) {
    if (!panel.isDisposed) await panel.context.ready;
    if (panel.isDisposed) return;
    const key = requestKey(lab, panel.context.path);
    const code = localStorage.getItem(key);
    localStorage.removeItem(key);
    if (code !== null) runs.set(panel, runCode(lab, panel, code));
    await runs.get(panel);
  }

  function openToRun(app, lab, path, code) {
    localStorage.setItem(requestKey(lab, path), code);
    return app.commands.execute("docmanager:open", { path, factory: "Notebook" });
  }

  async function newExplorer(app, lab, folder, file) {
    const { contents, kernelspecs } = app.serviceManager;
    await kernelspecs.ready;
    const kernels = kernelspecs.specs.kernelspecs;
    const { name, display_name, language } = kernels.python3 ?? kernels[kernelspecs.specs.default];
    const { path } = await contents.newUntitled({ path: folder, type: "notebook" });
    const source = explorerCode(file, path);
    const content = {
      cells: [{ id: "explorer", cell_type: "code", metadata: {}, execution_count: null, outputs: [], source }],
      metadata: { kernelspec: { name, display_name, language } },
      nbformat: 4,
      nbformat_minor: 5,
    };
    await contents.save(path, { type: "notebook", format: "json", content });
    return openToRun(app, lab, path, source);
  }

  /** Start the notebook of `rsvd-widgets lab`, unless it has been started. */
  async function startFromCommand(app, lab) {
    const option = lab.PageConfig.getOption("rsvdWidgetsStart");
    if (!option) return;
    const { path, code } = JSON.parse(option);
    const saved = await app.serviceManager.contents.get(path).catch(() => null);
    if (saved?.content.cells?.[0]?.execution_count !== null) return;
    await app.restored;
    const panel = await openToRun(app, lab, path, code);
    if (panel) await runIfRequested(lab, panel); // it may have been open already
  }

  /** The explorer's buttons that act on its notebook. The code goes into a new cell, and is not run. */
  function serveExplorers(app, lab, notebooks) {
    document.body.dataset.rsvdNotebooks = "";
    document.addEventListener("click", ({ target }) => {
      const control = target.closest?.(".rsvd-root :is(.rsvd-to-cell, [data-rsvd-open])");
      const panel = control && (notebooks.find((each) => each.node.contains(control)) ?? notebooks.currentWidget);
      if (!panel) return;
      if (control.dataset.rsvdOpen) {
        const path = lab.PathExt.join(lab.PathExt.dirname(panel.context.path), control.dataset.rsvdOpen);
        app.commands.execute("docmanager:open", { path, factory: path.endsWith(".md") ? "Markdown Preview" : undefined });
        return;
      }
      const code = control.closest(".rsvd-panel").querySelector(".rsvd-code");
      const source = code.querySelector("template").content.textContent;
      const notebook = panel.content;
      const own = notebook.widgets.findIndex((cell) => cell.node.contains(control));
      const index = (own < 0 ? notebook.activeCellIndex : own) + 1;
      notebook.model.sharedModel.insertCell(index, { cell_type: "code", source, metadata: { trusted: true } });
      notebook.activeCellIndex = index;
      notebook.scrollToItem(index).catch(() => {});
    });
  }

  function activate(app, lab, notebooks, browsers, launcher, palette) {
    const icon = new lab.LabIcon({ name: `${NAME}:icon`, svgstr: ICON });
    const browser = () => browsers?.tracker.currentWidget;
    const selectedFile = () => {
      const [item, ...others] = browser()?.selectedItems() ?? [];
      const readable = item?.type === "file" && SUFFIXES.some((end) => item.name.toLowerCase().endsWith(end));
      return readable && !others.length ? item : undefined;
    };

    app.commands.addCommand(`${NAME}:new`, {
      label: (args) => (args.isPalette ? `${TITLE}: open the explorer` : TITLE),
      caption: "Open the seasonal explorer in a new notebook",
      icon: (args) => (args.isPalette ? undefined : icon),
      execute: (args) => newExplorer(app, lab, args.cwd ?? browser()?.model.path ?? ""),
    });
    // The file comes from the selection and never from an argument, which a link could supply.
    app.commands.addCommand(`${NAME}:open`, {
      label: "Open in seasonal explorer",
      icon,
      isVisible: () => selectedFile() !== undefined,
      execute: () => {
        const file = selectedFile();
        return file && newExplorer(app, lab, browser().model.path, file.name);
      },
    });
    app.contextMenu.addItem({ command: `${NAME}:open`, selector: '.jp-DirListing-item[data-isdir="false"]', rank: 2 });
    const kernelIconUrl = `data:image/svg+xml,${encodeURIComponent(ICON)}`; // the only icon a notebook card shows
    launcher?.add({ command: `${NAME}:new`, category: "Notebook", rank: 10, kernelIconUrl });
    palette?.addItem({ command: `${NAME}:new`, category: TITLE, args: { isPalette: true } });
    const report = (error) => lab.showErrorMessage(TITLE, error);
    const follow = (panel) => runIfRequested(lab, panel).catch(report);
    notebooks.forEach(follow);
    notebooks.widgetAdded.connect((_, panel) => follow(panel));
    serveExplorers(app, lab, notebooks);
    startFromCommand(app, lab).catch(report);
  }

  async function plugins(scope) {
    const offers = NEEDED.map((name) => Object.values(scope?.[`@jupyterlab/${name}`] ?? {})[0]);
    // Voila loads every extension, but has no notebooks to open.
    if (offers.includes(undefined)) return [];
    const lab = Object.assign({}, ...(await Promise.all(offers.map(async (offer) => (await offer.get())()))));
    return [
      {
        id: `${NAME}:plugin`,
        description: "Opens the seasonal explorer in a running notebook.",
        autoStart: true,
        optional: [lab.INotebookTracker, lab.IFileBrowserFactory, lab.ILauncher, lab.ICommandPalette],
        activate: (app, notebooks, ...services) => notebooks && activate(app, lab, notebooks, ...services),
      },
    ];
  }

  // What needs no notebook has a script of its own, which runs under Voila too.
  const script = document.createElement("script");
  script.src = document.currentScript.src.replace("remoteEntry", "controls");
  document.head.append(script);

  let sharedScope;
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB[NAME] = {
    init(scope) {
      sharedScope = scope;
    },
    async get() {
      const module = { __esModule: true, default: await plugins(sharedScope) };
      return () => module;
    },
  };
})();
