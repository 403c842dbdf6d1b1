//! XMG's XML, with TuLiPA's lemma and morph files. `docs/formats.md` has the rules.

mod features;
mod frames;
mod hierarchy;
mod lexicon;
mod nodes;
mod trees;
mod xml;

use std::path::Path;

use xml::with_document;

use crate::loading::Loading;

pub(crate) fn read(loading: &mut Loading, path: &Path) {
    let options = loading.options;
    let lexicon = match (options.lemmas.as_deref(), options.morphs.as_deref()) {
        (Some(_), None) | (None, Some(_)) => {
            return loading.abandon(
                None,
                "an XMG lexicon is two files, and only one was given",
                "give both `--lemmas` and `--morphs`",
            );
        }
        (lemmas, morphs) => lemmas.zip(morphs),
    };
    with_document(loading, path, |loading, source, root| {
        let mut types = frames::UsedTypes::default();
        types.note(source, root);
        if let Some((lemmas, morphs)) = lexicon {
            let classes = options
                .frames
                .as_deref()
                .filter(|_| !options.skips_semantics)
                .map(|path| frames::read(loading, path, &mut types));
            with_document(loading, lemmas, |loading, lemma_source, lemma_root| {
                let families = trees::read(loading, source, root, Some(&lexicon::categories(lemma_root)));
                lexicon::read(loading, (lemma_source, lemma_root), morphs, &families, classes.as_ref());
            });
        } else if options.frames.is_some() {
            loading.abandon(
                None,
                "a frame file is for the classes that lemmas name",
                "give `--lemmas` and `--morphs` too",
            );
        } else {
            trees::read(loading, source, root, None);
        }
        options
            .types
            .iter()
            .filter(|_| !options.skips_semantics)
            .for_each(|path| hierarchy::read(loading, path, &types));
    });
}
