// Lays out a document that arrives as data. No string of it is ever read as markup.
#let doc = json(bytes(sys.inputs.document))
#let files = json(bytes(sys.inputs.files))

// Its `part` is "whole". Or, of a long document, it is the "frame" of so many empty `pages`, or a
// "section" to be painted on those. That may open or close the document, or `start` down its page.
#let is-section = doc.part == "section"
#let opens = doc.at("opens", default: doc.part == "whole")
#let closes = doc.at("closes", default: doc.part == "whole")
#let top-margin = 24mm

#set document(title: (doc.title + " " + doc.subtitle).trim())
#set text(
  font: fonts,
  fallback: false,
  size: 10pt,
  // The height of its capitals, so that a word in another font moves no line.
  top-edge: 0.66em,
  lang: "en",
  ligatures: false,
  number-width: "tabular",
)
#show math.equation: set text(fallback: false)
#set par(leading: 0.5em, spacing: 0.8em)
#set block(spacing: 0.8em)
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 1): set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading.where(level: 2): set block(above: 1.5em, below: 0.6em)

#set page(
  paper: "a4",
  margin: (x: (210mm - text-width) / 2, top: top-margin, bottom: 18mm),
  header: if not is-section { context {
    set text(size: 8.5pt)
    let total = counter(page).final().first()
    grid(
      columns: (1fr, auto),
      column-gutter: 2em,
      align: bottom,
      prose(if doc.running.clusters().len() > 300 { doc.running.clusters().slice(0, 300).join() + "…" } else { doc.running }),
      [Page #here().page() of #total],
    )
    v(-0.4em)
    line(length: 100%, stroke: 0.4pt)
  } },
  background: if doc.draft and not is-section { rotate(-50deg, text(size: 120pt, fill: luma(225), "DRAFT")) },
)

#for file in files.attachments {
  pdf.attach(
    file.name,
    bytes(file.content),
    relationship: file.relationship,
    mime-type: file.type,
    description: file.name,
  )
}

// Short equations share a line, in three columns.
#let equations(entries) = pad(left: 1em, layout(size => {
  set text(size: 9.5pt, top-edge: "bounds", bottom-edge: "bounds")
  set par(hanging-indent: 2em, spacing: 0.75em, leading: 0.45em)
  let column = size.width / 3
  let (line, used) = (none, 0)
  for entry in entries {
    let body = prose(entry, longest: 70, display: true)
    let width = measure(text(size: 9.5pt, body)).width
    let needed = if type(entry) == str { 3 } else { calc.ceil((width + 8mm) / column) }
    if used + needed > 3 and used > 0 {
      par(line)
      (line, used) = (none, 0)
    }
    line += [#body]
    used += needed
    if used < 3 { line += h(needed * column - width) }
  }
  par(line)
}))

// Each with its level, its text, its link and its page. A section is told those of all the others.
#let listed-headings(it) = if is-section {
  it.entries.map(each => (
    each.level,
    prose(each.text),
    "heading:" + str(each.index),
    box(width: 2.5em, align(right, str(doc.pages_of_headings.at(each.index, default: 0)))),
  ))
} else {
  query(heading).map(each => (each.level, each.body, each.location(), str(each.location().page())))
}

#let contents(it) = context {
  set text(size: 8.5pt)
  set par(leading: 0.45em)
  let entries = listed-headings(it).map(((level, body, target, page)) => block(spacing: 0.5em, link(target, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    align: (left, bottom),
    pad(left: (level - 1) * 1em, if level == 1 { strong(body) } else { body }),
    page,
  ))))
  let half = calc.ceil(entries.len() / 2)
  grid(columns: (1fr, 1fr), column-gutter: 10mm, entries.slice(0, half).join(), entries.slice(half).join())
}

#let callout(it) = block(
  width: 100%,
  breakable: false,
  inset: (x: 3mm, y: 2.5mm),
  stroke: if it.alarming { 2pt } else { 0.7pt },
  fill: if it.alarming { shade },
  {
    block(below: 0.6em, text(size: 13pt, strong(prose(it.title))))
    text(size: 9pt, prose(it.text))
  },
)

#let lay(it) = if it.type == "table" {
  data-table(it)
} else if it.type == "heading" {
  if it.new_page { pagebreak(weak: true) }
  heading(level: it.level, prose(it.text))
} else if it.type == "contents" {
  contents(it)
} else if it.type == "callout" {
  callout(it)
} else if it.type == "paragraph" {
  text(size: if it.small { 8.5pt } else { 1em }, par(prose(it.text)))
} else if it.type == "bullets" {
  text(size: 9pt, list(..it.entries.map(prose)))
} else if it.type == "equations" {
  equations(it.entries)
} else if it.type == "fields" {
  // A unit such as ppm/K stays on one line.
  show regex("\b[A-Za-zµ]{1,4}/[A-Za-z]{1,3}\b"): box
  grid(
    columns: (36mm, 1fr),
    row-gutter: 0.6em,
    column-gutter: 1em,
    ..it.entries.map(((label, value)) => (emph(prose(label, longest: 18)), prose(value))).flatten(),
  )
} else if it.type == "figure" {
  block(breakable: false, {
    image(bytes(it.svg), format: "svg", width: 100%)
    text(size: 8.5pt, prose(it.text))
  })
} else if it.type == "signature" {
  block(breakable: false, sticky: true, above: 1.6em, grid(
    columns: (1fr, 70mm),
    column-gutter: 12mm,
    align: bottom,
    text(size: 8.5pt, it.entries.first()),
    {
      v(9mm)
      line(length: 100%, stroke: 0.4pt)
      it.entries.slice(1).map(prose).join(linebreak())
    },
  ))
}

#if doc.part == "frame" { pagebreak() * (doc.pages - 1) }
// The end of the section before it was marked below the usual space between blocks.
#let used-height = doc.at("start", default: 0) * 1pt - top-margin - 8pt
#if used-height > 0pt { block(height: used-height, below: 8pt) }
#if opens and (doc.issuer.len() > 0 or files.logo != "") {
  grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    for (index, entry) in doc.issuer.enumerate() {
      block(spacing: 0.55em, if index == 0 { text(size: 13pt, strong(prose(entry))) } else { text(size: 9pt, prose(entry)) })
    },
    if files.logo != "" { box(width: 50mm, align(right, image("/" + files.logo, height: 16mm, fit: "contain"))) },
  )
  v(2mm)
}
#if opens { block(below: 0.8em, text(size: 20pt, strong(doc.title))) }
#if opens and doc.subtitle != "" { block(below: 1.2em, text(size: 13pt, prose(doc.subtitle))) }

// A block as all but its last row or line, and then that. A long one could not stay with another.
#let head-and-tail(it) = {
  if it.type == "table" and it.rows.len() > 3 and it.columns.all(column => column.kind == "wide") {
    (it + (rows: it.rows.slice(0, -1), piece: "head"), it + (rows: it.rows.slice(-1), piece: "tail"))
  } else if it.type == "fields" and it.entries.len() > 3 {
    (it + (entries: it.entries.slice(0, -1)), it + (entries: it.entries.slice(-1)))
  } else if it.type == "paragraph" and type(it.text) == str and it.text.trim().contains("\n") {
    let (..head, tail) = it.text.trim().split("\n")
    (it + (text: head.join("\n")), it + (text: tail))
  } else {
    (none, it)
  }
}

// What introduces a table stays on its page, and neither a signature nor the end mark stands alone.
#for (index, it) in doc.blocks.enumerate() {
  let following = doc.blocks.at(index + 1, default: (type: if closes { "end" } else { "section" })).type
  let introduces = it.type == "paragraph" and following in ("table", "equations")
  if following == "signature" {
    let (head, tail) = head-and-tail(it)
    if head != none { block(width: 100%, below: if it.type == "table" { 0pt } else { 0.55em }, lay(head)) }
    block(sticky: true, width: 100%, above: if head == none { 0.8em } else { 0pt }, lay(tail))
  } else if introduces or following == "end" or (closes and it.type == "paragraph" and index == doc.blocks.len() - 2) {
    block(sticky: true, width: 100%, lay(it))
  } else {
    lay(it)
  }
}
#if closes { align(center, text(size: 9pt, [— #doc.ending —])) }
// A last bookmark tells where the next section starts.
#if is-section { block(height: 0pt, above: 8pt, place(hide(heading[End]))) }
