//! Values on their way to PostgreSQL and back.
//!
//! Its text cannot hold NUL. So NUL is stored as U+0001 and `0`, and U+0001 as U+0001 and `1`.

use tokio_postgres::types::{ToSql, Type};

use crate::desk::database::{Row, Value};

pub fn to_parameter(value: &Value) -> (Box<dyn ToSql + Sync>, Type) {
    match value {
        Value::Integer(number) => (Box::new(*number), Type::INT8),
        Value::Bytes(bytes) => (Box::new(bytes.clone()), Type::BYTEA),
        Value::Text(text) => {
            let escaped = text.replace('\u{1}', "\u{1}1").replace('\0', "\u{1}0");
            (Box::new(escaped), Type::TEXT)
        }
    }
}

pub fn from_row(row: &tokio_postgres::Row) -> Result<Row, tokio_postgres::Error> {
    let mut values = Vec::with_capacity(row.len());
    for (index, column) in row.columns().iter().enumerate() {
        values.push(match *column.type_() {
            Type::INT8 => Value::Integer(row.try_get(index)?),
            Type::INT4 => Value::Integer(row.try_get::<_, i32>(index)?.into()),
            Type::BYTEA => Value::Bytes(row.try_get(index)?),
            _ => Value::Text(unescape(row.try_get(index)?)),
        });
    }
    Ok(Row {
        values: values.into_iter(),
    })
}

fn unescape(text: String) -> String {
    if !text.contains('\u{1}') {
        return text;
    }
    text.replace("\u{1}0", "\0").replace("\u{1}1", "\u{1}")
}
