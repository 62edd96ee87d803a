//! A zip file that ends with the SHA-256 sum of each member, and gets its name only when it is whole.

use std::{
    io::{BufWriter, Write},
    path::Path,
};

use anyhow::Context;
use rawzip::ZipArchiveWriter;
use ring::digest::{SHA256, digest};
use tempfile::NamedTempFile;

use crate::{
    disk::{self, OnPath},
    text,
};

pub struct Zip {
    archive: ZipArchiveWriter<BufWriter<NamedTempFile>>,
    /// As `sha256sum --check` reads them.
    sums: String,
}

impl Zip {
    pub fn beside(path: &Path) -> disk::Result<Self> {
        let staged = NamedTempFile::new_in(disk::directory_of(path)).on("write", path)?;
        Ok(Self {
            archive: ZipArchiveWriter::new(BufWriter::new(staged)),
            sums: String::new(),
        })
    }

    /// `name` must not come from a message.
    pub fn add(&mut self, name: &str, content: &[u8]) -> anyhow::Result<()> {
        self.sums += &format!("{}  {name}\n", text::hex(digest(&SHA256, content).as_ref()));
        let mut write = || {
            let (mut member, settings) = self.archive.new_file(name).start()?;
            let mut writer = settings.wrap(&mut member);
            writer.write_all(content)?;
            let (_, descriptor) = writer.finish()?;
            member.finish(descriptor)?;
            anyhow::Ok(())
        };
        write().context("cannot write the zip file")
    }

    pub fn finish(mut self, path: &Path) -> anyhow::Result<()> {
        let sums = self.sums.clone();
        self.add("SHA256SUMS", sums.as_bytes())?;
        let staged = self.archive.finish()?.into_inner().on("write", path)?;
        staged.as_file().sync_all().on("write", path)?;
        staged.persist_noclobber(path).on("write", path)?;
        Ok(())
    }
}
