//! A table on disk. The cache is disposable: anything doubtful about it means reading the messages again.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    path::PathBuf,
};

use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{
    Options,
    pool::Pool,
    summary::{Column, ContentId, Row},
    table::Table,
};
use crate::{disk, mailbox::Mailbox, report::Format};

const ROW_BYTES: usize = 55;

#[derive(Clone, Debug)]
pub struct Cache {
    path: PathBuf,
    /// Covers the settings and the very build, since either can change what a message reads as.
    fingerprint: u64,
}

impl Cache {
    pub fn of(mailbox: &Mailbox, options: &Options) -> Option<Self> {
        let dir = options
            .cache_dir
            .as_ref()
            .filter(|_| mailbox.is_lasting())?;
        let name = xxh3_64(
            fs::canonicalize(&mailbox.path)
                .ok()?
                .as_os_str()
                .as_encoded_bytes(),
        );
        let build = std::env::current_exe()
            .and_then(fs::metadata)
            .map(|exe| (exe.len(), exe.modified().ok()))
            .ok();
        let settings = format!(
            "{} {build:?} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            options.reader,
            options.owners
        );
        Some(Self {
            path: dir.join(format!("index-{name:016x}")),
            fingerprint: xxh3_64(settings.as_bytes()),
        })
    }

    /// The cached rows, none of them live until a scan finds its file.
    pub fn load(&self) -> Table {
        self.try_load().unwrap_or_default()
    }

    fn try_load(&self) -> io::Result<Table> {
        let corrupt = || io::Error::from(io::ErrorKind::InvalidData);
        let metadata = fs::metadata(&self.path)
            .ok()
            .filter(fs::Metadata::is_file)
            .ok_or_else(corrupt)?;
        let mut input = Input {
            file: File::open(&self.path)?,
            hash: Xxh3::new(),
            left: metadata.len(),
        };
        if input.number()? != self.fingerprint {
            return Err(corrupt());
        }
        let rows = input.array(decode_row)?;
        let mut pools: [Pool; Column::ALL.len()] = Default::default();
        let mut cells: [Vec<u32>; Column::ALL.len()] = Default::default();
        for (pool, cells) in pools.iter_mut().zip(&mut cells) {
            let length = input.number()?;
            let text = String::from_utf8(input.bytes(length)?).map_err(|_| corrupt())?;
            let ends = input.array(|bytes| u32::from_le_bytes(*bytes))?;
            *cells = input.array(|bytes| u32::from_le_bytes(*bytes))?;
            let is_whole = ends.first() == Some(&1)
                && ends.is_sorted_by(|a, b| a < b)
                && ends.last() == Some(&(text.len() as u32))
                && cells.len() == rows.len()
                && cells.iter().all(|&cell| (cell as usize) < ends.len());
            *pool = is_whole
                .then(|| Pool::from_parts(text, ends))
                .ok_or_else(corrupt)?;
        }
        let checksum = input.hash.digest();
        (input.number()? == checksum)
            .then(|| Table::from_parts(rows, pools, cells))
            .ok_or_else(corrupt)
    }

    /// Saves a fully scanned table, unless reading its few new messages again is cheaper, and says whether it did.
    /// A cache that cannot be written costs only time, so that is no error.
    pub fn save(&self, table: &Table) -> bool {
        const MOST_UNSAVED_ONE_IN: usize = 500;
        let is_sparse = table.live().len() * 10 < table.rows.len() * 8;
        if !is_sparse && table.unsaved * MOST_UNSAVED_ONE_IN <= table.rows.len() {
            return false;
        }
        let compacted = is_sparse.then(|| table.compacted());
        disk::replace(&self.path, disk::Durability::Disposable, |file| {
            self.write(compacted.as_ref().unwrap_or(table), file)
        })
        .is_ok()
    }

    fn write(&self, table: &Table, file: &mut dyn Write) -> io::Result<()> {
        let mut output = Output {
            file,
            hash: Xxh3::new(),
        };
        output.bytes(&self.fingerprint.to_le_bytes())?;
        output.array(&table.rows, encode_row)?;
        for (pool, cells) in table.pools.iter().zip(&table.cells) {
            output.bytes(&(pool.text.len() as u64).to_le_bytes())?;
            output.bytes(pool.text.as_bytes())?;
            output.array(&pool.ends, |end| end.to_le_bytes())?;
            output.array(cells, |cell| cell.to_le_bytes())?;
        }
        output.bytes(&output.hash.digest().to_le_bytes())
    }
}

const CHUNK: usize = 4096;

struct Output<'a> {
    file: &'a mut dyn Write,
    hash: Xxh3,
}

impl Output<'_> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.hash.update(bytes);
        self.file.write_all(bytes)
    }

    fn array<T, const N: usize>(
        &mut self,
        items: &[T],
        encode: impl Fn(&T) -> [u8; N],
    ) -> io::Result<()> {
        self.bytes(&(items.len() as u64).to_le_bytes())?;
        items.chunks(CHUNK).try_for_each(|chunk| {
            self.bytes(chunk.iter().map(&encode).collect::<Vec<_>>().as_flattened())
        })
    }
}

struct Input {
    file: File,
    hash: Xxh3,
    left: u64,
}

impl Input {
    /// A length is believed only if the file is that long.
    fn bytes(&mut self, length: u64) -> io::Result<Vec<u8>> {
        self.left = self
            .left
            .checked_sub(length)
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        let mut bytes = vec![0; length as usize];
        self.file.read_exact(&mut bytes)?;
        self.hash.update(&bytes);
        Ok(bytes)
    }

    fn number(&mut self) -> io::Result<u64> {
        Ok(u64::from_le_bytes(take(&mut self.bytes(8)?.as_slice())))
    }

    fn array<T, const N: usize>(&mut self, decode: impl Fn(&[u8; N]) -> T) -> io::Result<Vec<T>> {
        let count = self.number()?.min(self.left / N as u64) as usize;
        let mut items = Vec::with_capacity(count);
        while items.len() < count {
            let bytes = self.bytes(((count - items.len()).min(CHUNK) * N) as u64)?;
            items.extend(bytes.as_chunks::<N>().0.iter().map(&decode));
        }
        Ok(items)
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let Some((head, rest)) = bytes.split_first_chunk() else {
        return [0; N];
    };
    *bytes = rest;
    *head
}

fn encode_row(row: &Row) -> [u8; ROW_BYTES] {
    let mut bytes = [0; ROW_BYTES];
    let mut rest = bytes.as_mut_slice();
    let words = [
        row.version,
        row.original,
        row.date.cast_unsigned(),
        row.codes,
    ]
    .map(u64::to_le_bytes);
    for piece in [
        words.as_flattened(),
        &row.id.0,
        &row.incidents.to_le_bytes(),
        &[row.format, row.warnings, row.traits],
    ] {
        let head;
        (head, rest) = rest.split_at_mut(piece.len());
        head.copy_from_slice(piece);
    }
    bytes
}

fn decode_row(bytes: &[u8; ROW_BYTES]) -> Row {
    let rest = &mut bytes.as_slice();
    let [version, original, date, codes] = [(); 4].map(|()| u64::from_le_bytes(take(rest)));
    let (id, incidents, [format, warnings, traits]) = (
        ContentId(take(rest)),
        u32::from_le_bytes(take(rest)),
        take(rest),
    );
    let format = format.min(Format::Other as u8);
    Row {
        version,
        id,
        original,
        date: date.cast_signed(),
        codes,
        incidents,
        format,
        warnings,
        traits,
    }
}
