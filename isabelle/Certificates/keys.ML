(* The keys of states. Each distinct subtree of a listed key is built once and numbered, so keys
   share their parts, and the kernel finds two parts equal by their address. A key that is only
   passed through stays a draft, which takes no room for good. *)

signature KEYS =
sig
  type key
  val id: key -> int
  val ct: key -> cterm
  val term: key -> term
  val is_blank: key -> bool
  type path = bool list
  val part: path -> key -> key
  val name: path -> string
  val path: string -> path
  type store
  val store: Proof.context -> store
  val leaf: store -> term -> key
  val draft: store -> key * key -> key
  val numbered: store -> key -> key
  type 'a tree
  val empty: 'a tree
  val look_up: key -> 'a tree -> 'a option
  val enter: key -> path list -> 'a -> 'a tree -> 'a tree
end

structure Keys: KEYS =
struct

(*A draft has the term Key_Pair with it.*)
datatype key =
  Leaf of int * cterm | Pair of int * cterm * key * key | Draft of cterm * key * key

fun ct (Leaf (_, ct)) = ct
  | ct (Pair (_, ct, _, _)) = ct
  | ct (Draft (pair, left, right)) = Thm.mk_binop pair (ct left) (ct right)

fun term (Draft (pair, left, right)) = Thm.term_of pair $ term left $ term right
  | term key = Thm.term_of (ct key)

fun id (Leaf (id, _)) = id
  | id (Pair (id, _, _, _)) = id
  | id key = raise CTERM ("a draft has no number", [ct key])

fun is_blank key = is_Const (term key)

(*The turns from the root: true goes to the right.*)
type path = bool list

fun part [] key = key
  | part (turn :: path) (Pair (_, _, left, right)) = part path (if turn then right else left)
  | part (turn :: path) (Draft (_, left, right)) = part path (if turn then right else left)
  | part _ key = raise CTERM ("not a pair", [ct key])

(*Of the variable for a part.*)
fun name path = implode ("k" :: map (fn turn => if turn then "r" else "l") path)
fun path name = map (equal "r") (tl (raw_explode name))

type store =
 {ctxt: Proof.context, pair: cterm, count: int Unsynchronized.ref,
  leaves: key Termtab.table Unsynchronized.ref,
  pairs: key Inttab.table Inttab.table Unsynchronized.ref}

fun store ctxt : store =
 {ctxt = ctxt, pair = Thm.cterm_of ctxt \<^term>\<open>Key_Pair\<close>, count = Unsynchronized.ref 0,
  leaves = Unsynchronized.ref Termtab.empty, pairs = Unsynchronized.ref Inttab.empty}

fun leaf (store: store) t =
  (case Termtab.lookup (! (#leaves store)) t of
    SOME key => key
  | NONE =>
      Leaf (Unsynchronized.inc (#count store), Thm.cterm_of (#ctxt store) t)
      |> tap (fn key => Unsynchronized.change (#leaves store) (Termtab.update (t, key))))

fun draft (store: store) (left, right) = Draft (#pair store, left, right)

fun numbered (store: store) (Draft (pair, left, right)) =
      let
        val (left, right) = apply2 (numbered store) (left, right)
        val partners = the_default Inttab.empty (Inttab.lookup (! (#pairs store)) (id left))
      in
        (case Inttab.lookup partners (id right) of
          SOME key => key
        | NONE =>
            let
              val whole = Thm.mk_binop pair (ct left) (ct right)
              val key = Pair (Unsynchronized.inc (#count store), whole, left, right)
              val entry = (id left, Inttab.update (id right, key) partners)
            in Unsynchronized.change (#pairs store) (Inttab.update entry); key end)
      end
  | numbered _ key = key


(* results by the leaves that they have read, in the order of reading *)

datatype 'a tree = Open | Done of 'a | Reads of path * 'a tree Inttab.table

val empty = Open

fun look_up _ Open = NONE
  | look_up _ (Done result) = SOME result
  | look_up key (Reads (path, next)) =
      Option.mapPartial (look_up key) (Inttab.lookup next (id (part path key)))

fun enter _ [] result _ = Done result
  | enter key (path :: paths) result tree =
      let val next = (case tree of Reads (_, next) => next | _ => Inttab.empty) in
        Reads (path, Inttab.map_default (id (part path key), Open) (enter key paths result) next)
      end

end
