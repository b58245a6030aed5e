//! How a file spells its characters and line ends, so that it is written back in the same way.

/// A byte that is not UTF-8 is carried through as a private character from here on. So a comment
/// keeps its bytes, whichever code page they are in.
const STRAY_BYTES: u32 = 0x10_FF00;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Units {
    Utf8,
    Legacy,
    LittleEndian,
    BigEndian,
}

pub struct Encoding {
    units: Units,
    has_mark: bool,
    line_end: &'static str,
}

impl Encoding {
    /// The file's encoding, and its text with lines that end in `\n`. None if it is broken UTF-16.
    pub fn read(bytes: &[u8]) -> Option<(Encoding, String)> {
        let units = match bytes {
            [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Units::LittleEndian,
            [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Units::BigEndian,
            _ if str::from_utf8(bytes).is_ok() => Units::Utf8,
            _ => Units::Legacy,
        };
        let text = match units {
            Units::LittleEndian => sixteen_bit(bytes, u16::from_le_bytes)?,
            Units::BigEndian => sixteen_bit(bytes, u16::from_be_bytes)?,
            Units::Utf8 | Units::Legacy => eight_bit(bytes),
        };
        let body = text.strip_prefix('\u{FEFF}');
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end));
        let line_end = line_end.unwrap_or("\n");
        let encoding = Encoding { units, has_mark: body.is_some(), line_end };
        Some((encoding, body.unwrap_or(&text).replace("\r\n", "\n").replace('\r', "\n")))
    }

    /// The text with the file's line ends, after its byte-order mark if it has one.
    pub fn with_line_ends(&self, text: &str) -> String {
        "\u{FEFF}".repeat(self.has_mark.into()) + &text.replace('\n', self.line_end)
    }

    pub fn write(&self, text: &str) -> Vec<u8> {
        let text = self.with_line_ends(text);
        let legacy = |c: char| match u32::from(c).checked_sub(STRAY_BYTES) {
            Some(byte) => vec![byte as u8],
            None => c.to_string().into_bytes(),
        };
        match self.units {
            Units::Utf8 => text.into_bytes(),
            Units::Legacy => text.chars().flat_map(legacy).collect(),
            Units::LittleEndian => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Units::BigEndian => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

fn sixteen_bit(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let units: Option<Vec<u16>> =
        bytes.chunks(2).map(|pair| pair.try_into().ok().map(unit)).collect();
    String::from_utf16(&units?).ok()
}

fn eight_bit(bytes: &[u8]) -> String {
    let stray = |byte: &u8| char::from_u32(STRAY_BYTES + u32::from(*byte));
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stray)))
        .collect()
}
