"""What the tokenizer and the splitter's rules know of each language's words."""

from typing import NamedTuple


class Lexicon(NamedTuple):
    """The abbreviations are written without their last full stop."""

    #: Abbreviations that never end a sentence, such as titles.
    leading: tuple[str, ...] = ()
    #: Abbreviations that end none before a number or a small letter.
    others: tuple[str, ...] = ()
    #: Words that are abbreviations only before a number, as "No" is.
    numbering: tuple[str, ...] = ()
    #: Words that often open a sentence, and are neither a name nor the ending of a file or site.
    openers: tuple[str, ...] = ()
    #: Words after which a capital letter is no initial, as in "vitamin C".
    lettered: tuple[str, ...] = ()
    #: Verbs of saying that stand after their subject, as in `"Who?" Ann asked.`
    saying: tuple[str, ...] = ()
    #: Openers that are also the start of a name.
    particles: tuple[str, ...] = ()
    #: What a hyphen joins to the rest of a word, without parting it.
    prefixes: tuple[str, ...] = ()
    #: Words that take a real hyphen, which therefore stays at the end of a line.
    hyphenated: tuple[str, ...] = ()
    #: What follows a compound that lacks its last part, as in "pre- and post-war".
    conjunctions: tuple[str, ...] = ("and", "or")
    #: Common words that spaCy takes for abbreviations at the end of a sentence.
    words: tuple[str, ...] = ()
    #: What is parted from the end of a word, beside what spaCy parts.
    endings: tuple[str, ...] = ("-",)
    #: Marks at which spaCy parts a word, and we do not.
    joiners: tuple[str, ...] = ()


def _lexicon(**lists: str) -> Lexicon:
    return Lexicon(**{name: tuple(words.split()) for name, words in lists.items()})


#: What holds in text of any language.
EVERYWHERE = _lexicon(
    others="Ltd Inc Corp Co Cie Bros Pty Pte Sdn Bhd etc",
    numbering="""max min ca env approx ong gem vol fig nr tel art cap pág pag núm num jan feb mar
    abr apr jun jul ago aug sep sept oct okt nov dec dez dic""",
    particles="Le La Les Der Das He She You",
)
_LEXICONS = {
    "en": _lexicon(
        leading="""Mr Mrs Ms Mx Messrs Prof Profs Drs Rev Revd Fr Hon Pres Gov Sen Sens Rep Reps
        Amb Atty Supt Insp Det Gen Brig Col Maj Capt Cpt Cmdr Cdr Lt Lieut Sgt Cpl Pvt Pfc Adm Mme
        Mlle Msgr Asst Mt Ft cf Cf viz vs e.g E.g i.e I.e""",
        others="""Dr St Jr Sr Esq Inc Ltd Co Corp Bros Assn Assoc Dept dept Univ Inst Govt govt
        Natl Intl Ave Blvd Rd Hwy Apt Ste Bldg Mon Tue Tues Wed Thu Thur Thurs Fri Jan Feb Mar
        Apr Jun Jul Aug Sep Sept Oct Nov Dec Fig Figs Tab Tbl Eq Eqs Eqn Ref Refs Sec Sect Ch Chap
        Vol Vols vol vols Nos pp Pp Suppl Ed Eds eds edn approx Approx appr ca esp incl excl resp
        etc al ibid Ibid cit misc avg Tel tel ext hr hrs mins secs wk wks yr yrs oz lb lbs ft sq tsp
        tbsp Tbsp qty pkg spp Cir Supp Stat Ct App a.m p.m A.M P.M U.S U.K U.N U.S.A Ph.D Acct
        Admin Dist Div Exec Mfg Mgmt Mgr""",
        numbering="""No no nos fig figs tab eq ref sec ch chap para art Art p pp c est min max Sat
        Sun""",
        openers="""i my we he she they you it the this that these those there then but and when
        because however also our his her their your what why how if after although sometimes""",
        lettered="""vitamin vitamins hepatitis plan type grade class group option section part phase
        appendix annex table figure exhibit level size war block gate wing team generation""",
        saying="""asked asks said says cried cries shouted shouts yelled yells screamed whispered
        called replied replies answered demanded exclaimed wondered thought added inquired enquired
        murmured muttered snapped told begged gasped repeated roared insisted continued""",
        prefixes="""e a u x anti arch bi bio co counter cyber de eco ex extra hyper infra inter
        intra macro mega micro mid mini mis multi neo non over pan para peri post pre pro proto
        pseudo quasi re semi sub super trans tri ultra un uni vice""",
        hyphenated="""well self ill long short high low half full part all so best first second
        third one two three four five six seven eight nine twenty thirty forty fifty sixty seventy
        eighty ninety year old cross world large small middle open real state much far""",
    ),
    "fr": _lexicon(
        lettered="vitamine hépatite plan type groupe catégorie annexe série",
        leading="M MM Mme Mmes Mlle Mgr Dr Pr Me St Ste cf Cf c.-à-d",
        others="etc env av bd apr J.-C janv févr avr juill oct nov déc fig Fig chap pp tél Tél éd",
        numbering="art Art p vol no sept al",
        openers="je il elle ils elles nous vous le la les une ce cette mais puis alors mon",
    ),
    "de": _lexicon(
        lettered="vitamin hepatitis plan typ gruppe klasse anhang anlage",
        leading="""Dr Prof Hr Dipl St bzw vgl Vgl sog ggf evtl z.B d.h med dent vet rer nat pol phil
        jur theol habil h.c Ing Dipl.-Ing Dr.-Ing""",
        others="""ca usw etc Nr Abb Tab Abs Bd Kap Str Tel inkl zzgl Mio Mrd Jh Jan Feb Aug Sept Okt
        Nov Dez Std Min u.a v.a u.U z.T""",
        numbering="S Art",
        openers="ich wir er sie das der die ein eine aber und dann mein meine",
        conjunctions="und oder sowie bzw bis als noch",
        words="So",
        # `Nord- und Südpol` keeps its hyphen. spaCy parts `gibt’s`, but not `gibt's`.
        endings="'s",
    ),
    "nl": _lexicon(
        lettered="vitamine hepatitis plan type groep klasse bijlage",
        leading="dhr Dhr mevr Mevr mw Mw dr Dr drs Drs ir Ir mr Mr prof Prof ds St bijv bv o.a vgl",
        others="ca enz etc nr blz afb fig jl resp incl excl tel d.w.z m.b.t t.o.v i.p.v a.s",
        numbering="art Art p",
        openers="ik wij hij zij ze het een maar dat dit toen mijn",
        conjunctions="en of tot noch als",
        words="al app bel best dat hand kon mand me pan pas pers top ver vol",
        endings="",
        # spaCy keeps `auto's` whole, but not `auto’s`.
        joiners="’",
    ),
    "id": _lexicon(
        leading="""Bpk Bp Sdr Sdri Ny Tn Dr dr Drs Dra Ir Prof Hj Jl Jln Yth Kab Kec PT
        CV UD PD Fa a.n""",
        lettered="vitamin hepatitis tipe kelas golongan grup",
        others="dll dsb dst dkk hlm tsb tgl Rp Tbk s.d",
        numbering="No no hal",
        openers="saya kami kita dia mereka ini itu tetapi lalu",
    ),
}


def lexicon_of(lang: str) -> Lexicon:
    return _LEXICONS.get(lang, Lexicon())
