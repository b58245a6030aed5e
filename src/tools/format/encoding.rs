//! How a file spells its characters and line ends, so that it is written back in the same way.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

pub struct Encoding {
    units: &'static encoding_rs::Encoding,
    has_mark: bool,
    line_end: &'static str,
    /// The bytes behind each U+FFFD of the text. So a comment keeps them, whichever code page they
    /// are in.
    strays: Vec<Vec<u8>>,
}

impl Encoding {
    /// The file's encoding, and its text with lines that end in `\n`. None if it is broken UTF-16.
    pub fn read(bytes: &[u8]) -> Option<(Encoding, String)> {
        let (text, units, is_broken) = UTF_8.decode(bytes);
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end));
        let strays = bytes.utf8_chunks().flat_map(|chunk| {
            let written = chunk.valid().matches(char::REPLACEMENT_CHARACTER).map(str::as_bytes);
            written.chain(Some(chunk.invalid()).filter(|it| !it.is_empty())).map(Vec::from)
        });
        let encoding = Encoding {
            units,
            has_mark: encoding_rs::Encoding::for_bom(bytes).is_some(),
            line_end: line_end.unwrap_or("\n"),
            strays: strays.collect(),
        };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        (units == UTF_8 || !is_broken).then_some((encoding, text))
    }

    /// The text with the file's line ends, after its byte-order mark if it has one.
    pub fn with_line_ends(&self, text: &str) -> String {
        "\u{FEFF}".repeat(self.has_mark.into()) + &text.replace('\n', self.line_end)
    }

    /// `text` has the comments of the file, in their order.
    pub fn write(&self, text: &str) -> Vec<u8> {
        let text = self.with_line_ends(text);
        if self.units == UTF_16LE {
            return text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        }
        if self.units == UTF_16BE {
            return text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        }
        let (mut bytes, mut strays) = (Vec::new(), self.strays.iter());
        for piece in text.split(char::REPLACEMENT_CHARACTER) {
            bytes.extend(piece.as_bytes());
            bytes.extend(strays.next().into_iter().flatten());
        }
        bytes
    }
}
