(* Turns an obligation about all states with some key into a formula about the parts of that key.
   This is done once for each location. A subtree that the obligation leaves alone is one variable,
   so a step costs little more in a large state than in a small one. *)

signature KEY_FORMULAS =
sig
  type view
  val view: Proof.context -> thm -> conv -> view
  val normal: view -> conv
  val path_of: view -> term -> Keys.path
  datatype use = Subtree | Scalar | Unmasked
  type formula = {thm: thm, places: ((string * typ) * use) list}
  val formula: view -> thm -> formula
  val claimed: string * typ
end

structure Key_Formulas: KEY_FORMULAS =
struct

val formula_of = Values.formula
val sides = Implications.sides

(*unfolded is "V s0 pc s == tree". ranges is the content of the leaf that bounds the loose cells.*)
type view =
 {ctxt: Proof.context, unfolded: thm, normal: conv, unmask: conv, ranges: cterm option,
  loose: Inputs.loose}

val parameters = ["s0", "pc", "s", "s'"]

fun cell_of (Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ _ $ leaf) = cell_of leaf
  | cell_of (_ $ cell) = cell
  | cell_of t = raise TERM ("not a leaf of a view", [t])

fun cells_of (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) = cells_of a @ cells_of b
  | cells_of leaf = [cell_of leaf]

fun view ctxt definition normal : view =
  let
    val eq = Conversions.meta definition
    val vars = map dest_Var (snd (strip_comb (Thm.term_of (Thm.lhs_of eq))))
    fun fixed (v, name) = (v, Thm.cterm_of ctxt (Free (name, snd v)))
    val unfolded =
      Thm.instantiate (TVars.empty, Vars.make (map fixed (vars ~~ take 3 parameters))) eq
    val cells = cells_of (Thm.term_of (Thm.rhs_of unfolded))
    val shown = fold (Termtab.update o rpair ()) cells Termtab.empty
    fun is_loose t =
      member (op =) [\<^typ>\<open>int\<close>, \<^typ>\<open>bool\<close>] (fastype_of t) andalso not (Termtab.defined shown t)
    val ranges =
      find_first (fn t => length (HOLogic.conjuncts t) > 1) cells |> Option.map (Thm.cterm_of ctxt)
    val bounds = maps (Implications.conjuncts o Implications.assume) (the_list ranges)
  in
   {ctxt = ctxt, unfolded = unfolded, normal = normal, unmask = Computation.unmasking ctxt,
    ranges = ranges, loose = {is_loose = is_loose, ranges = bounds}}
  end

fun normal (view: view) = #normal view
fun tree (view: view) = Thm.term_of (Thm.rhs_of (#unfolded view))

fun path_of view cell =
  let
    fun find path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          get_first (fn (turn, t) => find (turn :: path) t) [(false, a), (true, b)]
      | find path leaf = if cell_of leaf aconv cell then SOME (rev path) else NONE
  in
    (case find [] (tree view) of SOME path => path | NONE => raise TERM ("not in the view", [cell]))
  end


(* the parts of the key *)

(*An unmasked scalar is one whose leaf may be blank. The formula serves only keys where it is not.*)
datatype use = Subtree | Scalar | Unmasked

(*The largest parts of the view that occur in the term.*)
fun used_parts view t =
  let
    fun add (pair as Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          Termtab.update (pair, ()) #> add a #> add b
      | add leaf = Termtab.update (leaf, ()) #> Termtab.update (cell_of leaf, ())
    val parts = add (tree view) Termtab.empty
    fun collect t =
      if Termtab.defined parts t then Termtab.update (t, ())
      else (case t of f $ x => collect f #> collect x | Abs (_, _, b) => collect b | _ => I)
  in collect t Termtab.empty end

(*The key with variables for the used parts, and those variables.*)
fun pattern is_used t =
  let
    fun variable path use T =
      let val name = Keys.name (rev path) in (Free (name, T), [((name, T), use)]) end
    fun subtree path found = the_default (variable path Subtree \<^typ>\<open>key\<close>) found
    fun go path (Const (\<^const_name>\<open>Key_Pair\<close>, _) $ a $ b) =
          let val (left, right) = (go (false :: path) a, go (true :: path) b) in
            if is_none left andalso is_none right andalso not (is_used a orelse is_used b) then NONE
            else
              let
                val (l, ls) = subtree (false :: path) left
                val (r, rs) = subtree (true :: path) right
              in SOME (\<^term>\<open>Key_Pair\<close> $ l $ r, ls @ rs) end
          end
      | go path leaf =
          if is_used (cell_of leaf) then
            let
              val T = fastype_of (cell_of leaf)
              val use = (case leaf of _ $ _ $ _ => Unmasked | _ => Scalar)
              val wrap = head_of (case leaf of _ $ _ $ _ $ shown => shown | _ => leaf)
            in SOME (variable path use T |>> (fn x => wrap $ x)) end
          else NONE
  in subtree [] (go [] t) end

val key_left = Residuals.rule @{thm key_left} "a b c d"
val key_right = Residuals.rule @{thm key_right} "a b c d"

(*From "part of the view = its pattern", an equation for each used part within.*)
fun add_equations is_used th =
  let
    val (part, shape) = Thm.dest_binop (formula_of th)
    fun add th = is_used (Thm.term_of (hd (sides th))) ? cons (Conversions.meta th)
  in
    add th #>
    (case Thm.term_of shape of
      _ $ _ $ _ =>
        let val children = maps Conversions.arguments [part, shape]
        in fold (fn rule => add_equations is_used (rule children [th])) [key_left, key_right] end
    | _ $ _ => add (the (get_first (fn rule => try (op RS) (th, rule)) @{thms key_parts(3-8)}))
    | _ => I)
  end

(*thm is "formula ==> conclusion". Its free variables are those of the places, and claimed.*)
type formula = {thm: thm, places: ((string * typ) * use) list}

val claimed = ("N", \<^typ>\<open>key \<Rightarrow> bool\<close>)

fun instantiated ctxt name t th =
  let val vars = filter (fn ((x, _), _) => x = name) (Term.add_vars (Thm.prop_of th) [])
  in Thm.instantiate (TVars.empty, Vars.make (map (rpair (Thm.cterm_of ctxt t)) vars)) th end

(*The rule has one premise, "!!s0 pc s s'. V s0 pc s = k ==> obligation", and no variables
  but k and N.*)
fun formula (view as {ctxt, unfolded, normal, unmask, ranges, loose}: view) rule =
  let
    val rule = instantiated ctxt "N" (Free claimed) rule
    val frees = map Free (parameters ~~ map snd (Logic.strip_params (hd (Thm.prems_of rule))))
    fun premise rule =
      Thm.cterm_of ctxt (subst_bounds (rev frees, Term.strip_all_body (hd (Thm.prems_of rule))))
    fun known_mask ct =
      (case Thm.term_of ct of
        Const (\<^const_name>\<open>key_unless\<close>, _) $ _ $ l $ _ =>
          if can HOLogic.dest_number l then unmask ct else Conv.no_conv ct
      | _ => Conv.no_conv ct)
    val obligation = Thm.dest_arg (Thm.dest_arg (premise rule))
    val normalised =
      (normal then_conv Conv.top_sweep_conv (K known_mask) ctxt
        then_conv Inputs.within_ranges ctxt loose) obligation
    val by_branches = Branches.opened ctxt (Thm.rhs_of normalised)
    val enough =
      Implications.chained (Inputs.quantified ctxt loose (hd (sides by_branches))) by_branches
      |> Implications.replaced normalised |> fold Implications.assuming (the_list ranges)
    val about_cells = hd (sides enough)

    val used = used_parts view (Thm.term_of about_cells)
    val (key, places) = pattern (Termtab.defined used) (tree view)
    val rule = instantiated ctxt "k" key rule
    val has_key = Thm.dest_arg1 (premise rule)
    val equations =
      if Termtab.is_empty used then []
      else
        Thm.assume has_key |> Conv.fconv_rule (Conv.arg_conv (Conv.arg1_conv (K unfolded)))
        |> (fn th => add_equations (Termtab.defined used) th [])
    val abstracted = Conversions.replacing ctxt equations about_cells
    val about_key = Implications.assume (Thm.rhs_of abstracted)
    val proved =
      Values.discharged enough (Values.rewritten (Thm.symmetric abstracted) about_key)
      |> Thm.implies_intr has_key |> Drule.forall_intr_list (map (Thm.cterm_of ctxt) frees)
    val th = Thm.implies_elim rule proved |> Thm.implies_intr (Thm.cprop_of about_key)
  in
    (*Closed, it counts as one among the lemmas that each later inference has to merge.*)
   {thm = th |> Thm.adjust_maxidx_thm ~1 |> Computation.lean ctxt |> Thm.close_derivation \<^here>,
    places = places}
  end

end
