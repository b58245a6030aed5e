//! Answers about the name at the cursor.

use std::collections::BTreeSet;

use lsp_types::{
    CompletionItem, CompletionItemKind, Hover, HoverContents, MarkupContent, MarkupKind, TextEdit,
};

use super::document::Document;
use super::messages::Location;
use super::positions::range;
use crate::language::syntax::Span;
use crate::language::syntax::tokens::{RESERVED, is_name};
use crate::system::instance;
use crate::tools::symbols::{Kind, Symbol, Symbols};

/// The keywords that may also be names.
const CONTEXTUAL: &str = "abs always any as block bool break cas changes choose continue \
    deadlock_free def equivalent eventually fairness fetch_add guarantee head hiding hint i16 i32 \
    i64 i8 implements import int invariant keeps leadsto len linearizable loop max min minimal old \
    param post pre queue race_free reachable recv ref refines region rely result return send set \
    spec strong struct sum swap temporal terminates transfer type u16 u32 u64 u8 unless until via \
    weak when";

fn in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The declaration, and the comment lines just above it.
pub fn hover(document: &Document, offset: usize) -> Option<Hover> {
    let (span, id) = document.symbols.at(offset)?;
    let (source, symbol) = (&document.source, &document.symbols.all[id]);
    let above = source.text[..symbol.heading.start].trim_end_matches([' ', '\t']);
    let above = above.trim_start_matches('\u{FEFF}');
    let comment =
        |line| str::trim(line).strip_prefix("//").map(|text| text.trim_matches('/').trim());
    let mut comments: Vec<&str> = above.lines().rev().map_while(comment).collect();
    comments.reverse();
    let value = format!("```rg\n{}\n```\n{}", source.quote(symbol.heading), comments.join("\n"));
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(range(source, span)) })
}

pub fn definition(document: &Document, offset: usize) -> Option<Location> {
    let (_, id) = document.symbols.at(offset)?;
    Some(document.location(document.symbols.all[id].span))
}

pub fn references(document: &Document, offset: usize, with_declaration: bool) -> Vec<Location> {
    let Some((_, id)) = document.symbols.at(offset) else { return Vec::new() };
    let is_wanted = |span: &Span| with_declaration || *span != document.symbols.all[id].span;
    let mentions = document.symbols.mentions_of(id).filter(is_wanted);
    mentions.map(|span| document.location(span)).collect()
}

/// Refuses a name under which the model would mean something else.
pub fn rename(document: &Document, offset: usize, name: &str) -> Result<Vec<TextEdit>, String> {
    let Document { source, symbols, .. } = document;
    let (_, id) = symbols.at(offset).ok_or("there is no declared name here")?;
    if !is_name(name) || !name.chars().all(in_word) {
        return Err(format!("`{name}` cannot be a name"));
    }
    if !document.errors.is_empty() {
        return Err("correct the errors first, as they may hide uses of the name".into());
    }
    if source.imported(symbols.all[id].span).is_some() {
        return Err("an imported file declares this name; rename it there".into());
    }
    let spans: Vec<Span> = symbols.mentions_of(id).collect();
    let mut text = source.text.clone();
    spans.iter().rev().for_each(|span| text.replace_range(span.start..span.end, name));
    let meanings =
        |symbols: &Symbols| symbols.mentions.iter().map(|(_, id)| *id).collect::<Vec<_>>();
    if meanings(&Symbols::of(&text)) != meanings(symbols) || instance::load(&text, &[]).is_err() {
        return Err(format!("`{name}` means something else already"));
    }
    Ok(spans.into_iter().map(|span| TextEdit::new(range(source, span), name.into())).collect())
}

pub fn completions(document: &Document, offset: usize) -> Vec<CompletionItem> {
    let symbols = &document.symbols;
    let before = document.source.text[..offset].trim_end_matches(in_word);
    let mut seen = BTreeSet::new();
    let mut item = |symbol: &Symbol| {
        seen.insert(symbol.name.clone()).then(|| CompletionItem {
            label: symbol.name.clone(),
            kind: Some(item_kind(symbol.kind)),
            detail: Some(document.source.quote(symbol.heading)),
            ..CompletionItem::default()
        })
    };
    if let Some(path) = before.strip_suffix('.').filter(|path| !path.ends_with('.')) {
        // The unfinished line has no tree, so each symbol of that name is a candidate.
        let owner = last_name(path);
        let owners = symbols.all.iter().filter(|symbol| symbol.name == owner);
        return owners.flat_map(|owner| symbols.members(owner)).filter_map(item).collect();
    }
    let keyword = |word: &str| CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    };
    let keywords = RESERVED.into_iter().chain(CONTEXTUAL.split_whitespace()).map(keyword);
    symbols.visible(offset).filter_map(&mut item).chain(keywords).collect()
}

/// The name at the end of a path such as `w[a[0]]`, before its indices.
fn last_name(path: &str) -> &str {
    let mut depth = 0_usize;
    let path = path.trim_end_matches(|character| {
        let was_inside = depth > 0;
        match character {
            ']' => depth += 1,
            '[' => depth = depth.saturating_sub(1),
            _ => {}
        }
        was_inside || depth > 0 || character == '\''
    });
    &path[path.trim_end_matches(in_word).len()..]
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Constant | Kind::Parameter => CompletionItemKind::CONSTANT,
        Kind::EnumValue => CompletionItemKind::ENUM_MEMBER,
        Kind::Type => CompletionItemKind::STRUCT,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Variable | Kind::Local => CompletionItemKind::VARIABLE,
        Kind::Def | Kind::Proc => CompletionItemKind::FUNCTION,
        Kind::Label | Kind::Program | Kind::Thread | Kind::Claim => CompletionItemKind::MODULE,
    }
}
