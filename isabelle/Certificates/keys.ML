(* The keys of states. Each distinct subtree is built once and numbered, so keys share their parts,
   and the kernel finds two parts equal by their address. *)

signature KEYS =
sig
  type key
  val id: key -> int
  val ct: key -> cterm
  val scalar: key -> int option
  type path = bool list
  val part: path -> key -> key
  type store
  val store: Proof.context -> store
  val leaf: store -> term -> key
  val pair: store -> key * key -> key
end

structure Keys: KEYS =
struct

datatype key = Key of {id: int, ct: cterm, shape: shape}
and shape = Blank | Scalar of int | Pair of key * key

fun id (Key {id, ...}) = id
fun ct (Key {ct, ...}) = ct

(*As Computation.value gives it.*)
fun scalar (Key {shape = Scalar value, ...}) = SOME value
  | scalar _ = NONE

(*The turns from the root: true goes to the right.*)
type path = bool list

fun part [] key = key
  | part (turn :: path) (Key {shape = Pair (left, right), ...}) =
      part path (if turn then right else left)
  | part _ key = raise CTERM ("not a pair", [ct key])

type store =
 {ctxt: Proof.context, pair: cterm, count: int Unsynchronized.ref,
  leaves: key Termtab.table Unsynchronized.ref,
  pairs: key Inttab.table Inttab.table Unsynchronized.ref}

fun store ctxt : store =
 {ctxt = ctxt, pair = Thm.cterm_of ctxt \<^term>\<open>Key_Pair\<close>, count = Unsynchronized.ref 0,
  leaves = Unsynchronized.ref Termtab.empty, pairs = Unsynchronized.ref Inttab.empty}

fun fresh (store: store) ct shape =
  Key {id = Unsynchronized.inc (#count store), ct = ct, shape = shape}

fun shape_of (_ $ literal) = Scalar (Computation.value (K 0) literal)
  | shape_of _ = Blank

fun leaf (store: store) t =
  (case Termtab.lookup (! (#leaves store)) t of
    SOME key => key
  | NONE =>
      fresh store (Thm.cterm_of (#ctxt store) t) (shape_of t)
      |> tap (fn key => Unsynchronized.change (#leaves store) (Termtab.update (t, key))))

fun pair (store: store) (left, right) =
  let val partners = the_default Inttab.empty (Inttab.lookup (! (#pairs store)) (id left)) in
    (case Inttab.lookup partners (id right) of
      SOME key => key
    | NONE =>
        let
          val key =
            fresh store (Thm.mk_binop (#pair store) (ct left) (ct right)) (Pair (left, right))
          val entry = (id left, Inttab.update (id right, key) partners)
        in Unsynchronized.change (#pairs store) (Inttab.update entry); key end)
  end

end
