// Names reach the page only as text nodes and attributes, never as markup.
const byId = (id) => document.getElementById(id);
const { programs, history } = JSON.parse(byId("data").textContent);
const MAX_TILES = 300;
const MAX_ROWS = 1000;

const count = (number) => number.toLocaleString("en-US");
const hex = (number) => "0x" + number.toString(16).toUpperCase().padStart(8, "0");
const percent = (part, whole) => `${((100 * part) / (whole || 1)).toFixed(1)}%`;
const hue = (index) => `--hue: ${(24 + index * 47) % 360}`;

function fill(node, attributes, children) {
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.append(...children);
    return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
    fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function table(headings, rows) {
    const line = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
    return html("table", {}, line("th", headings), ...rows.map((cells) => line("td", cells)));
}

function button(text, action) {
    return Object.assign(html("button", {}, text), { onclick: action, disabled: !action });
}

function makeTree(program, memory, grouping) {
    const branch = (name) => ({ name, size: 0, children: [], branches: new Map() });
    const root = branch("all");
    for (const [name, file, section, flash, ram] of program.symbols) {
        const size = memory === "flash" ? flash : ram;
        if (size === 0) continue;
        const path = grouping === "section" ? [program.names[section]] : program.names[file].split(/(?<=.)\//);
        let node = root;
        root.size += size;
        for (const part of path) {
            if (!node.branches.has(part)) {
                node.branches.set(part, branch(part));
                node.children.push(node.branches.get(part));
            }
            node = node.branches.get(part);
            node.size += size;
        }
        // Unnamed bytes have no file, but they have a section.
        node.children.push({ name: name === node.name ? program.names[section] : name, size, children: [] });
    }
    return tidy(root, true);
}

// A folder with one folder in it is not worth a click.
function tidy(node, isRoot) {
    while (!isRoot && node.children.length === 1 && node.children[0].children.length > 0) {
        node = { ...node.children[0], name: `${node.name}/${node.children[0].name}` };
    }
    return { ...node, children: node.children.map((child) => tidy(child)).sort((a, b) => b.size - a.size) };
}

function largest(nodes, limit) {
    const rest = nodes.slice(limit);
    const size = rest.reduce((sum, node) => sum + node.size, 0);
    return rest.length < 2 ? nodes : [...nodes.slice(0, limit), { name: `[${count(rest.length)} more]`, size, children: [] }];
}

// The squarified treemap of Bruls, Huizing and van Wijk: a row grows for as long as that makes its tiles squarer.
function squarify(nodes, x, y, width, height) {
    const scale = (width * height) / nodes.reduce((sum, node) => sum + node.size, 0);
    const areas = nodes.map((node) => node.size * scale);
    const tiles = [];
    for (let start = 0, end; start < nodes.length; start = end) {
        const side = Math.min(width, height);
        const worst = (sum, last) => Math.max((side ** 2 * areas[start]) / sum ** 2, sum ** 2 / (side ** 2 * last));
        let sum = areas[start];
        for (end = start + 1; end < nodes.length && worst(sum + areas[end], areas[end]) <= worst(sum, areas[end - 1]); end++) {
            sum += areas[end];
        }
        const depth = sum / side;
        const isColumn = width >= height;
        for (let index = start, along = 0; index < end; along += areas[index++] / depth) {
            const length = areas[index] / depth;
            tiles.push([nodes[index], ...(isColumn ? [x, y + along, depth, length] : [x + along, y, length, depth])]);
        }
        [x, y, width, height] = isColumn ? [x + depth, y, width - depth, height] : [x, y + depth, width, height - depth];
    }
    return tiles;
}

function tile([node, x, y, width, height], colour) {
    const style = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px; ${colour}`;
    const label = width > 36 && height > 16 ? node.name : "";
    return html("div", { class: "tile", style, title: `${node.name}\n${count(node.size)} bytes` }, label);
}

function showLevel(trail) {
    const node = trail.at(-1);
    const opener = (child) => (child.children.length > 0 ? () => showLevel([...trail, child]) : null);
    const back = (index) => (index < trail.length - 1 ? () => showLevel(trail.slice(0, index + 1)) : null);
    byId("trail").replaceChildren(
        ...trail.map((step, index) => button(step.name, back(index))),
        html("span", { class: "soft" }, ` ${count(node.size)} bytes`),
    );
    const { clientWidth, clientHeight } = byId("treemap");
    const tiles = squarify(largest(node.children, MAX_TILES), 0, 0, clientWidth, clientHeight).map((place, index) => {
        const [child, , , width, height] = place;
        const outer = Object.assign(tile(place, hue(index)), { onclick: opener(child) });
        outer.classList.toggle("open", child.children.length > 0);
        if (width > 48 && height > 48) {
            outer.append(...squarify(largest(child.children, 40), 3, 20, width - 6, height - 23).map((inner) => tile(inner, "")));
        }
        return outer;
    });
    byId("treemap").replaceChildren(...tiles);
    const rows = largest(node.children, MAX_ROWS).map((child) => [
        button(child.name, opener(child)),
        count(child.size),
        percent(child.size, node.size),
    ]);
    byId("rows").replaceChildren(table(["name", "bytes", "share"], rows));
    window.onresize = () => showLevel(trail);
}

function flashMap({ title, areas }) {
    const start = Math.min(...areas.map((area) => area.start));
    const span = Math.max(...areas.map((area) => area.start + area.size)) - start;
    const share = (bytes, whole) => `${(100 * bytes) / whole}%`;
    const blocks = areas.map((area, index) =>
        html(
            "div",
            {
                class: "area",
                style: `left: ${share(area.start - start, span)}; width: ${share(area.size, span)}; ${hue(index)}`,
                title: `${area.name}\n${count(area.size)} bytes at ${hex(area.start)}`,
            },
            area.size / span > 0.03 ? area.name : "",
            area.used === null ? "" : html("div", { class: "used", style: `width: ${share(area.used, area.size)}` }),
        ),
    );
    const rows = areas.map((area) => [
        area.name + (area.used === null ? "" : `, of which the image takes ${count(area.used)}`),
        hex(area.start),
        count(area.size),
    ]);
    return [
        html("h3", {}, title),
        html("div", { class: "strip" }, ...blocks),
        html("div", { class: "scroll" }, table(["name", "address", "bytes"], rows)),
    ];
}

function showProgram() {
    const program = programs[byId("program").selectedIndex];
    const figure = (value, label) => html("div", {}, html("b", {}, count(value)), html("span", { class: "soft" }, label));
    document.title = `Sizes of ${program.title}`;
    byId("totals").replaceChildren(
        figure(program.flash, "bytes of flash"),
        figure(program.ram, "bytes of RAM"),
        ...program.headroom.map((room) =>
            figure(room.free, `bytes of headroom: ${room.image} takes ${room.percent.toFixed(1)}% (${room.limit})`),
        ),
    );
    byId("maps").replaceChildren(...program.maps.filter((map) => map.areas.length > 0).flatMap(flashMap));
    showLevel([makeTree(program, byId("memory").value, byId("grouping").value)]);
}

function chart({ name, builds }) {
    const sizes = builds.map(([, , size]) => size);
    const [low, high] = [Math.min(...sizes), Math.max(...sizes)];
    const x = (index) => 70 + (builds.length > 1 ? (440 * index) / (builds.length - 1) : 220);
    const y = (size) => (high > low ? 100 - (90 * (size - low)) / (high - low) : 55);
    const day = (time) => new Date(time * 1000).toJSON()?.slice(0, 10) ?? "";
    // No line joins whole totals to the SDK's, which leave sections out.
    const runs = [];
    const dots = builds.map(([time, hash, size, isWhole], index) => {
        const kind = isWhole ? "whole" : "sdk";
        if (runs.at(-1)?.kind !== kind) runs.push({ kind, points: [] });
        runs.at(-1).points.push(`${x(index)},${y(size)}`);
        const note = svg("title", {}, `${hash.slice(0, 8)}, ${day(time)}: ${count(size)} bytes`);
        return svg("circle", { class: kind, cx: x(index), cy: y(size), r: builds.length > 80 ? 1 : 2.5 }, note);
    });
    const levels = [...new Set([low, high])].flatMap((size) => [
        svg("line", { x1: 70, x2: 510, y1: y(size), y2: y(size) }),
        svg("text", { x: 62, y: y(size) + 4, "text-anchor": "end" }, count(size)),
    ]);
    const hasSdk = runs.some((run) => run.kind === "sdk");
    const caption = `${name}: ${count(sizes.at(-1))} bytes${hasSdk ? ". Grey: the SDK's totals" : ""}`;
    const picture = svg(
        "svg",
        { viewBox: "0 0 520 124", role: "img", "aria-label": caption },
        ...levels,
        svg("text", { x: 70, y: 120 }, day(builds[0][0])),
        svg("text", { x: 510, y: 120, "text-anchor": "end" }, day(builds.at(-1)[0])),
        ...runs.map((run) => svg("polyline", { class: run.kind, points: run.points.join(" ") })),
        ...dots,
    );
    return html("div", {}, html("div", { class: "soft" }, caption), picture);
}

if (programs.length > 0) {
    byId("details").hidden = false;
    byId("title").textContent = programs.length === 1 ? programs[0].title : "";
    byId("program").hidden = programs.length === 1;
    byId("program").append(...programs.map((program) => html("option", {}, program.title)));
    ["program", "memory", "grouping"].forEach((id) => (byId(id).onchange = showProgram));
    showProgram();
}

if (history) {
    byId("history").hidden = false;
    for (const { platform, config, target, regions } of history) {
        byId("history").append(
            html("h3", {}, `${config}: ${target} `, html("span", { class: "soft" }, platform)),
            html("div", { class: "charts" }, ...regions.map(chart)),
        );
    }
    if (history.length === 0) byId("history").append("The database has no builds outside pull requests.");
}
