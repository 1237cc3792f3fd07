//! One reader for each format.

mod braces;
mod braces_words;
mod hcl;
mod hcl_expressions;
mod json;
mod statements;
mod toml;
mod xml;
mod xml_text;
mod yaml;
mod yaml_scalars;
mod yaml_stream;
mod yaml_templates;

pub(super) use braces::Braces;
pub(super) use hcl::Hcl;
pub(super) use json::Json;
pub(super) use toml::Toml;
pub(super) use xml::Xml;
pub(super) use yaml_stream::Yaml;
pub(super) use yaml_templates::directives;
