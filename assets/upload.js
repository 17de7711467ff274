// Drop areas: send the files with progress, then open their preview or say why not.
// dcc.Upload is no use here: it holds files as base64, and is silent about one that is too large.

(function () {
  const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;

  function report(area, state, text, fraction) {
    const status = area.querySelector(".drop-status");
    if (!status) return; // the page has moved on
    const bar = Object.assign(document.createElement("progress"), { ariaLabel: "Upload progress" });
    if (fraction !== undefined) bar.value = fraction;
    area.dataset.state = state;
    status.replaceChildren(...(state === "busy" ? [bar, text] : [text]));
  }

  function refusal(area, files) {
    const { maxBytes, maxFiles } = area.dataset;
    const bytes = files.reduce((total, file) => total + file.size, 0);
    if (files.length > maxFiles) return `That is more than ${maxFiles} files. Send them in parts.`;
    if (bytes <= maxBytes) return null;
    return `That is too large: ${megabytes(bytes)}, and the limit is ${megabytes(maxBytes)}. ` +
      "Export a shorter period or fewer meters, and upload the parts one after another.";
  }

  function openPreview(area, address) {
    report(area, "busy", "Reading…");
    const { set_props } = window.dash_clientside;
    if (address === location.pathname + location.search) set_props("page-version", { data: Date.now() });
    else set_props("url", { href: address });
    // Dash may keep this element for a drop area of the next page.
    const watch = setInterval(() => {
      if (document.querySelector("#shell[data-dash-is-loading]")) return;
      clearInterval(watch);
      report(area, "", "");
    }, 400);
  }

  function send(area, files) {
    if (!files.length || area.dataset.state === "busy") return;
    const reason = refusal(area, files);
    if (reason) return report(area, "refused", reason);

    const form = new FormData();
    form.append("timezone", Intl.DateTimeFormat().resolvedOptions().timeZone ?? "");
    for (const file of files) form.append("files", file);
    const request = new XMLHttpRequest();
    request.open("POST", area.dataset.uploadTo);
    request.responseType = "json";
    for (const header of Object.entries(window.csrfHeaders())) request.setRequestHeader(...header);
    request.upload.onprogress = ({ loaded, total }) =>
      report(area, "busy", `Sending… ${Math.floor((100 * loaded) / total)}%`, loaded / total);
    request.upload.onload = () => report(area, "busy", "Saving…");
    request.onerror = () =>
      report(area, "refused", "That could not be sent. Choose files, not a folder, and check the connection.");
    request.onload = () => {
      if (request.response?.address) return openPreview(area, request.response.address);
      const fallback = request.status === 413
        ? "That is too large for this site's web server. Send less at a time, or ask your administrator."
        : `The server could not take that (error ${request.status}). Try again.`;
      report(area, "refused", request.response?.error ?? fallback);
    };
    report(area, "busy", "Sending…", 0);
    request.send(form);
  }

  function addInputs() {
    for (const slot of document.querySelectorAll(".drop-input:empty")) {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.addEventListener("change", () => {
        send(input.closest(".drop-area"), [...input.files]);
        input.value = ""; // or choosing the same file again would go unnoticed
      });
      slot.append(input);
    }
  }
  new MutationObserver(addInputs).observe(document.body, { childList: true, subtree: true });

  // A file dropped beside the area would make the browser leave the page, so it counts as well.
  function areaFor(event) {
    if (!event.dataTransfer?.types.includes("Files")) return null;
    return event.target.closest?.(".drop-area") ?? document.querySelector(".drop-area");
  }

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const area = areaFor(event);
      if (!area) return;
      event.preventDefault();
      area.toggleAttribute("data-hovered", type === "dragover");
      if (type === "drop") send(area, [...event.dataTransfer.files]);
    });
  }
})();
