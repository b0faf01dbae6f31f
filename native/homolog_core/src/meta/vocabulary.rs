//! The node types of the specification, and the metadata keys that Homolog gives a meaning.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Core,
    /// With the structural types, as in the specification.
    Extended,
    Native,
}

macro_rules! spelled {
    ($enum:ident, $property:ident: $type:ident { $($value:ident: $($name:ident $spelling:literal),*;)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $enum { $($($name,)*)* }

        impl $enum {
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            pub fn spelling(self) -> &'static str {
                match self { $($(Self::$name => $spelling,)*)* }
            }

            pub fn $property(self) -> $type {
                match self { $($(Self::$name)|* => $type::$value,)* }
            }
        }
    };
}

/// What a [`Type`] is. The last are terms inside a tree that are no nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Core,
    Extended,
    Native,
    Term,
}

spelled!(Type, class: Class {
    Core: Literal "literal", Variable "variable", BinaryOp "binary_op", UnaryOp "unary_op",
        FunctionCall "function_call", Conditional "conditional", EarlyReturn "early_return",
        Block "block", List "list", Map "map", Pair "pair", Tuple "tuple", Assignment "assignment",
        InlineMatch "inline_match", Range "range", StringInterpolation "string_interpolation",
        BinSegment "bin_segment", Comment "comment", Wildcard "_";
    Extended: Loop "loop", Lambda "lambda", CollectionOp "collection_op",
        PatternMatch "pattern_match", MatchArm "match_arm", ExceptionHandling "exception_handling",
        AsyncOperation "async_operation", Comprehension "comprehension", Generator "generator",
        Filter "filter", Container "container", FunctionDef "function_def", Param "param",
        AttributeAccess "attribute_access", AugmentedAssignment "augmented_assignment",
        Property "property", Import "import", TypeAnnotation "type_annotation";
    Native: LanguageSpecific "language_specific";
    // Besides the handlers of a `try` and a `nil` for what is absent, these make up native syntax.
    // A form is `{name, [], children}`; without a name, its first child stands there.
    Term: Group "a list", Couple "a pair", Form "a tuple", Bare "a name", Plain "a value";
});

impl Type {
    /// None for what is no node.
    pub fn layer(self) -> Option<Layer> {
        match self.class() {
            Class::Core => Some(Layer::Core),
            Class::Extended => Some(Layer::Extended),
            Class::Native => Some(Layer::Native),
            Class::Term => None,
        }
    }

    /// Whether its third element is a value, and no list of children.
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Literal | Self::Variable | Self::Comment | Self::Param)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// Says what the code does, so that equivalence and hashes count it.
    Meaning,
    /// Context, a surface hint, or what follows from the rest.
    Remark,
    Node,
    Nodes,
}

spelled!(Key, holds: Holds {
    Meaning: Subtype "subtype", Scope "scope", Category "category", Operator "operator",
        Name "name", Attribute "attribute", NullSafe "null_safe", LoopType "loop_type",
        OpType "op_type", ContainerType "container_type", Kind "kind", Source "source",
        ImportType "import_type", Names "names", AnnotationType "annotation_type", Hint "hint",
        SegmentType "type", Signedness "signedness", Endianness "endianness", Unit "unit",
        Rest "rest", Keyword "keyword", KeywordRest "keyword_rest", Block "block",
        Flags "flags", Hygiene "hygiene", Modifiers "modifiers", As "as";
    Remark: Language "language", Module "module", Function "function", Arity "arity",
        Visibility "visibility", Captures "captures", CommentKind "comment_kind", Form "form",
        Location "line, :col, :end_line or :end_col", Parens "parens", Order "order", OpKind "op_kind", Domain "domain", Operation "operation",
        Target "target", Async "async", Framework "framework", Marker "marker";
    Node: Pattern "pattern", Guard "guard", Guards "guards", Default "default", Step "step",
        Size "size", Receiver "receiver", Struct "struct", Update "update", Options "options",
        For "for", Into "into", Uniq "uniq", Reduce "reduce", Annotation "annotation", Init "init";
    Nodes: Params "params", Else "else", Comments "comments", TrailingComments "trailing_comments",
        Decorators "decorators", Bases "bases";
});
