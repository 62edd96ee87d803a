//! The templates in assets/demo, and the values that take the place of each `{name}` in them.

use anyhow::Context;

macro_rules! templates {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../assets/demo/", $name, ".eml")))),*]
    };
}

const TEMPLATES: &[(&str, &str)] = templates!(
    "original",
    "body-offer",
    "body-phish",
    "body-invoice",
    "body-newsletter",
    "arf",
    "arf-draft",
    "arf-opt-out",
    "arf-dmarc",
    "arf-broken",
    "xarf",
    "jmrp",
    "spamcop",
    "person",
    "bounce",
    "auto-reply",
    "notice-hotline",
    "notice-login",
    "notice-phishing",
    "notice-table",
    "notice-acns",
    "notice-passed-on",
    "forward-swedish",
    "acknowledgement",
    "customer-answer",
    "customer-ticket"
);

#[derive(Clone, Default)]
pub struct Values(Vec<Value>);

#[derive(Clone)]
struct Value {
    placeholder: String,
    text: String,
}

impl Values {
    pub fn set(&mut self, name: &str, text: impl Into<String>) {
        let placeholder = format!("{{{name}}}");
        self.0.retain(|value| value.placeholder != placeholder);
        self.0.push(Value {
            placeholder,
            text: text.into(),
        });
    }

    pub fn fill(&self, template_name: &str) -> anyhow::Result<String> {
        let (_, template) = TEMPLATES
            .iter()
            .find(|(name, _)| *name == template_name)
            .with_context(|| format!("the demo has no template {template_name}"))?;
        Ok(self.fill_in(template))
    }

    pub fn fill_in(&self, template: &str) -> String {
        let mut filled = template.to_owned();
        for value in &self.0 {
            filled = filled.replace(&value.placeholder, &value.text);
        }
        filled
    }
}
