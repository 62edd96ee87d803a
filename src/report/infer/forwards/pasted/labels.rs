//! The names that a pasted header's lines may have: real fields, and the labels that mail programs
//! write above a forward in the user's language.

use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::text;

/// No label has more bytes than this.
pub const LONGEST_LABEL: usize = 40;

/// Each field with its labels, which are separated by commas.
const LABELS: [(&str, &str); 6] = [
    (
        "From",
        "From,Von,De,Da,Van,Od,Fra,Från,Frá,Lähettäjä,Feladó,De la,Expeditor,Expéditeur,Kimden,\
         Gönderen,Mittente,Nadawca,Odesílatel,Odosielateľ,Šalje,Pošiljatelj,Afzender,Absender,\
         Remitente,Remetente,Avsender,Avsändare,Saatja,Nuo,Dari,Từ,От,От кого,Отправитель,Від,\
         Від кого,Από,差出人,送信者,发件人,寄件者,寄件人,보낸 사람,보낸사람,מאת,من,จาก",
    ),
    (
        "To",
        "To,An,À,Pour,Para,A,Aan,Do,Til,Till,Vastaanottaja,Címzett,Către,Catre,Destinatar,Kime,\
         Alıcı,Komu,Pro,Adresat,Prima,Za,Per,Destinatario,Destinataire,Empfänger,Mottaker,\
         Mottagare,Saaja,Kam,Kepada,Đến,Tới,Кому,До,Προς,宛先,收件人,收件者,받는 사람,받는사람,אל,\
         إلى,ถึง",
    ),
    (
        "Date",
        "Date,Sent,Datum,Gesendet,Envoyé,Envoyé le,Fecha,Enviado,Enviado el,Enviada,Enviada em,\
         Enviadas,Data,Inviato,Verzonden,Wysłano,Wysłane,Sendt,Dato,Skickat,Lähetetty,Päivämäärä,\
         Päiväys,Dátum,Elküldve,Küldve,Dată,Trimis,Tarih,Gönderildi,Gönderilen,Gönderilme,\
         Odesláno,Odoslané,Poslano,Saadetud,Išsiųsta,Tanggal,Dikirim,Đã gửi,Ngày,Дата,Отправлено,\
         Надіслано,Відправлено,Изпратено,Ημερομηνία,Στάλθηκε,日付,日時,送信日時,日期,发送时间,\
         寄件日期,날짜,보낸 날짜,נשלח,תאריך,التاريخ,تاريخ الإرسال,วันที่",
    ),
    (
        "Subject",
        "Subject,Betreff,Objet,Sujet,Asunto,Oggetto,Onderwerp,Assunto,Assumpte,Temat,Emne,Ämne,\
         Efni,Aihe,Tárgy,Subiect,Subiectul,Konu,Předmět,Predmet,Naslov,Zadeva,Teema,Tema,Subjek,\
         Perihal,Chủ đề,Тема,Относно,Θέμα,件名,主题,主旨,제목,נושא,الموضوع,เรื่อง",
    ),
    (
        "Cc",
        "Cc,Kopie,Kopia,Kopi,Kopio,Copie,Copie à,Copia,DW,Másolat,Bilgi,Kópia,Копия,Копія,抄送,副本,참조",
    ),
    (
        "Reply-To",
        "Reply-To,Antwort an,Répondre à,Responder a,Rispondi a,Antwoord aan,Odpowiedź-do,Svar til,\
         Svara till,Vastaus,Válaszcím,Odpověď na,Yanıt Adresi,Ответ,返信先",
    ),
];

/// Fields that servers and mail programs write, beside those that have labels.
const FIELDS: [&str; 17] = [
    "Received",
    "Return-Path",
    "Delivered-To",
    "Envelope-To",
    "Delivery-Date",
    "Message-ID",
    "MIME-Version",
    "Authentication-Results",
    "Authentication-Results-Original",
    "Received-SPF",
    "DKIM-Signature",
    "DomainKey-Signature",
    "Sender",
    "References",
    "In-Reply-To",
    "Feedback-ID",
    "Precedence",
];
const FIELD_FAMILIES: [&str; 5] = ["x-", "arc-", "list-", "content-", "thread-"];

static FIELD_BY_LABEL: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
    let mut fields = HashMap::new();
    for (field, labels) in LABELS {
        for label in labels.split(',') {
            fields.insert(label.to_lowercase(), field);
        }
    }
    fields
});

/// The field that a label stands for, in any letter case.
pub fn field_of(label: &str) -> Option<&'static str> {
    if label.len() > LONGEST_LABEL {
        return None;
    }
    FIELD_BY_LABEL.get(&label.to_lowercase()).copied()
}

pub fn is_known_field(name: &str) -> bool {
    let is_of_family = |family: &&str| text::strip_word(name, family).is_some();
    FIELDS.iter().any(|field| field.eq_ignore_ascii_case(name))
        || (FIELD_FAMILIES.iter().any(is_of_family) && is_field_name(name))
}

/// Stricter than RFC 5322, so that a wrapped time, address or signature is not taken for a field.
pub fn is_field_name(name: &str) -> bool {
    let is_name_character = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_name_character)
}

/// A line of the form `label: value`.
pub struct Labelled<'a> {
    pub label: &'a str,
    /// With the blank before it and the line end after it.
    pub value: &'a str,
}

impl<'a> Labelled<'a> {
    /// The label may be bold, as in `*Von:* x`, and have a blank before its colon, as in French.
    pub fn of(line: &'a str) -> Option<Self> {
        const LONGEST_NAME: usize = 80;
        let start = text::clip(line, LONGEST_NAME);
        let (at, colon) = colons(start).next()?;
        let label = line[..at].trim_matches('*').trim_end();
        let mut value = &line[at + colon.len()..];
        if line.starts_with('*') {
            value = value.trim_start_matches(' ').trim_start_matches('*');
        }
        let starts_with_letter = label.starts_with(char::is_alphabetic);
        starts_with_letter.then_some(Self { label, value })
    }

    /// The field's name, if it is one that is known to belong in a header.
    pub fn known_name(&self) -> Option<&'a str> {
        field_of(self.label).or_else(|| is_known_field(self.label).then_some(self.label))
    }
}

/// Each colon with its place. Every line of every mail that is in no exact format comes by here, and few have a colon.
pub fn colons(text: &str) -> impl Iterator<Item = (usize, &'static str)> {
    const COLONS: [&str; 2] = [":", "："];
    let [narrow, wide] = COLONS.map(|colon| colon.as_bytes()[0]);
    memchr::memchr2_iter(narrow, wide, text.as_bytes()).filter_map(move |at| {
        let colon = COLONS
            .into_iter()
            .find(|colon| text[at..].starts_with(colon))?;
        Some((at, colon))
    })
}

/// The indent or quote marks that a line starts with.
pub fn margin(line: &str) -> &str {
    let rest = line.trim_start_matches(['>', '|', ' ', '\t', '\u{a0}']);
    &line[..line.len() - rest.len()]
}

/// A line without `margin`. A quoted line that is otherwise empty may lack the margin's last blank.
pub fn without_margin<'a>(line: &'a str, margin: &str) -> &'a str {
    line.strip_prefix(margin)
        .or_else(|| line.strip_prefix(margin.trim_end()))
        .unwrap_or(line)
}
