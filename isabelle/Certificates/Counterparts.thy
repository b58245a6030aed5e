section \<open>Deciding \<open>implements\<close>\<close>

theory Counterparts
  imports Implementations Monitors Instances
begin

subsection \<open>A monitor that keeps the configurations of the second program\<close>

text \<open>A node is a term, and a state for each stream of choices that may be left. So the choices need
  not be known before they are used.\<close>

type_synonym 's spot = "'s com \<times> (choices \<Rightarrow> 's)"

definition sooner :: "(int list \<Rightarrow> int) \<Rightarrow> choices \<Rightarrow> choices"
  where "sooner entry cs = case_nat entry cs"

lemma sooner_simps: "later (sooner entry cs) = cs" "any_int (sooner entry cs) = entry"
  by (simp_all add: sooner_def later_def any_int_def fun_eq_iff)

definition leads_on :: "'s faults \<Rightarrow> 's code \<Rightarrow> (int \<Rightarrow> 's spot) \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where "leads_on \<Phi> \<rho> N i j \<longleftrightarrow> (\<forall>cs'. \<exists>cs q.
    sound_step \<Phi> \<rho> (fst (N i), snd (N i) cs) (q, snd (N j) cs') \<and>
    (\<lambda>u v. sound_step \<Phi> \<rho> (u, snd (N j) cs') (v, snd (N j) cs'))\<^sup>*\<^sup>* q (fst (N j)))"

text \<open>The steps at these positions lead from \<open>(p, s)\<close> to \<open>(q, t)\<close>. Only the first changes the state.\<close>

fun fire_soundly :: "'s faults \<Rightarrow> 's code \<Rightarrow> position list \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool"
  where
    "fire_soundly \<Phi> \<rho> [] q t p s \<longleftrightarrow> p = q"
  | "fire_soundly \<Phi> \<rho> (x # xs) q t p s \<longleftrightarrow>
      (case lookup p x of Some u \<Rightarrow> \<not> faulty \<Phi> u s t | None \<Rightarrow> False) \<and>
      yields (fire \<rho> x p s) (\<lambda>p' s'. s' = t \<and> fire_soundly \<Phi> \<rho> xs q t p' t)"

lemma fire_soundly_Cons:
  assumes "fire_soundly \<Phi> \<rho> (x # xs) q t p s"
  obtains p' where "sound_step \<Phi> \<rho> (p, s) (p', t)" "fire_soundly \<Phi> \<rho> xs q t p' t"
proof -
  from assms obtain p' where "fire \<rho> x p s = Some (p', t)" and rest: "fire_soundly \<Phi> \<rho> xs q t p' t"
    by (auto simp: yields_iff)
  from fire_fires[OF this(1)] obtain u u'
    where u: "redex_at p x u" "step \<rho> (u, s) (u', t)" "p' = replace p u' x" by (auto simp: fires_def)
  from assms u(1) have "\<not> faulty \<Phi> u s t" by (simp add: redex_at_def)
  with moves_at[OF u(1,2), of \<Phi>] u(3) rest that show thesis by (simp add: sound_step_def)
qed

lemma leads_onI:
  assumes "\<And>cs. fire_soundly \<Phi> \<rho> (x # xs) (fst (N j)) (snd (N j) cs) (fst (N i)) (snd (N i) (earlier cs))"
  shows "leads_on \<Phi> \<rho> N i j"
proof -
  have "fire_soundly \<Phi> \<rho> xs q t p t \<Longrightarrow> (\<lambda>u v. sound_step \<Phi> \<rho> (u, t) (v, t))\<^sup>*\<^sup>* p q" for q t p
  proof (induction xs arbitrary: p)
    case Cons
    from Cons.prems show ?case
      by (rule fire_soundly_Cons) (use Cons.IH in \<open>blast intro: converse_rtranclp_into_rtranclp\<close>)
  qed simp
  with assms show ?thesis unfolding leads_on_def by (meson fire_soundly_Cons)
qed

text \<open>The node \<open>j\<close> is related to each state of the first program that shows the letter \<open>l\<close>.\<close>

definition fits_letter :: "'s rel \<Rightarrow> ('s \<Rightarrow> 'l) \<Rightarrow> (int \<Rightarrow> 's spot) \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  where "fits_letter r letter N l j \<longleftrightarrow> (\<forall>s cs. letter s = l \<longrightarrow> (s, snd (N j) cs) \<in> r)"

text \<open>From the node \<open>i\<close>, through the nodes of the list, to \<open>j\<close>.\<close>

fun passes_by :: "(int \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> (int \<Rightarrow> bool) \<Rightarrow> int list \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where
    "passes_by edge fit [] j i \<longleftrightarrow> i = j"
  | "passes_by edge fit (k # w) j i \<longleftrightarrow> edge i k \<and> fit k \<and> passes_by edge fit w j k"

definition follows_letter :: "(int \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> ('l \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> 'l \<Rightarrow> int list \<Rightarrow> int \<Rightarrow> int \<Rightarrow> bool"
  where "follows_letter edge fit l w j i \<longleftrightarrow>
    (if w = [] then i = j \<and> fit l j else passes_by edge (fit l) w j i)"

definition begins_at :: "'s set \<Rightarrow> 's com \<Rightarrow> (int \<Rightarrow> 's spot) \<Rightarrow> int \<Rightarrow> bool"
  where "begins_at P q N i \<longleftrightarrow> fst (N i) = q \<and> (\<forall>cs. snd (N i) cs \<in> P)"

text \<open>Each node of the list is reached from a start, with the letter \<open>l\<close> all along.\<close>

definition all_begun :: "(int \<Rightarrow> bool) \<Rightarrow> (int \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow> ('l \<Rightarrow> int \<Rightarrow> bool) \<Rightarrow>
    (int \<Rightarrow> int list) \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  where "all_begun start edge fit E l m \<longleftrightarrow> E m \<noteq> [] \<and>
    (\<forall>j \<in> set (E m). \<exists>i w. start i \<and> fit l i \<and> passes_by edge (fit l) w j i)"

lemma all_begunI:
  assumes "E m \<noteq> []"
    and "list_all2 (\<lambda>(i, w) j. start i \<and> fit l i \<and> passes_by edge (fit l) w j i) ways (E m)"
  shows "enters (all_begun start edge fit E) l m"
proof -
  from assms(2) have "\<forall>j \<in> set (E m). \<exists>i w. start i \<and> fit l i \<and> passes_by edge (fit l) w j i"
    by (induction rule: list_all2_induct) auto
  with assms(1) show ?thesis by (simp add: enters_def all_begun_def)
qed

context
  fixes \<Phi> :: "'s faults" and \<rho> :: "'s code" and P :: "'s set" and q :: "'s com"
    and r :: "'s rel" and letter :: "'s \<Rightarrow> 'l" and N :: "int \<Rightarrow> 's spot"
begin

private definition counterpart :: "'s list \<Rightarrow> 's com \<Rightarrow> 's \<Rightarrow> bool"
  where "counterpart ss u t \<longleftrightarrow>
    (\<exists>ts. goes_through (sound_step \<Phi> \<rho>) P q (t # ts) u \<and> walks r ss (t # ts))"

private definition ends_at :: "'s list \<Rightarrow> int \<Rightarrow> bool"
  where "ends_at ss j \<longleftrightarrow> fits_letter r letter N (letter (hd ss)) j \<and>
    (\<forall>cs. counterpart ss (fst (N j)) (snd (N j) cs))"

private lemma first_moves:
  assumes "ends_at ss j" "fits_letter r letter N (letter s) j"
  shows "ends_at (s # ss) j"
  using assms unfolding ends_at_def counterpart_def fits_letter_def by fastforce

private lemma second_moves:
  assumes "ends_at ss i \<or> ends_at (s # ss) i" "leads_on \<Phi> \<rho> N i j"
    and fit: "fits_letter r letter N (letter s) j"
  shows "ends_at (s # ss) j"
proof -
  have step: "counterpart (s # ss) v t'"
    if "counterpart ss u t \<or> counterpart (s # ss) u t" "sound_step \<Phi> \<rho> (u, t) (v, t')" "(s, t') \<in> r"
    for u t v t'
    using that goes_on unfolding counterpart_def walks.simps(1)[of r s ss t'] by metis
  have "counterpart (s # ss) (fst (N j)) (snd (N j) cs')" for cs'
  proof -
    from fit have related: "(s, snd (N j) cs') \<in> r" by (simp add: fits_letter_def)
    from assms(2) obtain cs u where "sound_step \<Phi> \<rho> (fst (N i), snd (N i) cs) (u, snd (N j) cs')"
      and rest: "(\<lambda>u v. sound_step \<Phi> \<rho> (u, snd (N j) cs') (v, snd (N j) cs'))\<^sup>*\<^sup>* u (fst (N j))"
      unfolding leads_on_def by blast
    with assms(1) related step have "counterpart (s # ss) u (snd (N j) cs')"
      unfolding ends_at_def by blast
    with rest show ?thesis by induction (use step related in blast)+
  qed
  with fit show ?thesis by (simp add: ends_at_def)
qed

private lemma second_goes_on:
  "passes_by (leads_on \<Phi> \<rho> N) (fits_letter r letter N (letter s)) w j i \<Longrightarrow> ends_at (s # ss) i \<Longrightarrow>
    ends_at (s # ss) j"
  by (induction w arbitrary: i) (auto intro: second_moves)

theorem counterparts_by_monitor:
  assumes "\<forall>ss p'. goes_through (any_step \<rho> Id) P p ss p' \<longrightarrow>
    (\<exists>m. monitored letter (\<lambda>_ _. True) letter
        (explains (follows_letter (leads_on \<Phi> \<rho> N) (fits_letter r letter N)) E)
        (\<lambda>s. all_begun (begins_at P q N) (leads_on \<Phi> \<rho> N) (fits_letter r letter N) E (letter s)) ss m \<and>
      (p' = Skip \<longrightarrow> list_ex (\<lambda>j. fst (N j) = Skip) (E m)))"
  shows "has_counterparts \<Phi> \<rho> P r p q"
proof -
  have "E m \<noteq> [] \<and> (\<forall>j \<in> set (E m). ends_at ss j)"
    if "monitored letter (\<lambda>_ _. True) letter
      (explains (follows_letter (leads_on \<Phi> \<rho> N) (fits_letter r letter N)) E)
      (\<lambda>s. all_begun (begins_at P q N) (leads_on \<Phi> \<rho> N) (fits_letter r letter N) E (letter s)) ss m"
    for ss m
    using that
  proof induction
    case (monitored_start s m)
    have "ends_at [s] i" if "begins_at P q N i" "fits_letter r letter N (letter s) i" for i
      using that goes_start
      unfolding begins_at_def ends_at_def counterpart_def fits_letter_def by fastforce
    with monitored_start show ?case unfolding all_begun_def by (meson second_goes_on)
  next
    case (monitored_rest s ss m s')
    then show ?case using first_moves by (metis ends_at_def list.sel(1))
  next
    case (monitored_move s ss m s' m')
    have "ends_at (s' # s # ss) j" if "ends_at (s # ss) i"
      and "follows_letter (leads_on \<Phi> \<rho> N) (fits_letter r letter N) (letter s') w j i" for i j w
      using that by (cases w) (auto simp: follows_letter_def intro: first_moves second_moves second_goes_on)
    with monitored_move show ?case unfolding explains_def by meson
  qed
  with assms show ?thesis
    unfolding has_counterparts_def list_ex_iff ends_at_def counterpart_def by (metis list.set_sel(1))
qed

end

subsection \<open>A computation without a counterpart\<close>

lemma walks_stutter: "walks r (s # s # ss) ts \<longleftrightarrow> walks r (s # ss) ts"
  by (induction ts) auto

lemma walks_remdups_adj: "walks r (remdups_adj ss) ts \<longleftrightarrow> walks r ss ts"
proof (induction ss arbitrary: ts rule: remdups_adj.induct)
  case (3 s s' ss)
  have "walks r (s # remdups_adj (s' # ss)) ts \<longleftrightarrow> walks r (s # s' # ss) ts" if "s \<noteq> s'"
    by (induction ts) (simp_all only: walks.simps(1)[of r s] "3.IH"(2)[OF that] walks_Nil list.distinct)
  with "3.IH"(1) show ?case by (auto simp: walks_stutter simp del: walks.simps)
qed simp_all

lemma walks_map:
  "walks r ss ts \<Longrightarrow> (\<And>s t. (s, t) \<in> r \<Longrightarrow> (f s, g t) \<in> r') \<Longrightarrow> walks r' (map f ss) (map g ts)"
  by (induction r ss ts rule: walks.induct) auto

text \<open>No state of the first program that shows \<open>v\<close> is related to one of the second that shows \<open>l\<close>.\<close>

definition are_apart :: "'s rel \<Rightarrow> ('s \<Rightarrow> 'v) \<Rightarrow> ('s \<Rightarrow> 'l) \<Rightarrow> 'v \<Rightarrow> 'l \<Rightarrow> bool"
  where "are_apart r shown letter v l \<longleftrightarrow> (\<forall>s t. shown s = v \<longrightarrow> letter t = l \<longrightarrow> (s, t) \<notin> r)"

text \<open>Now the second program has the monitor, and \<open>vs\<close> is what the first has shown. The monitor has a
  flag for each tail of \<open>vs\<close>, which is set if a walk may have come that far. These are the flags
  before and after the letter \<open>l\<close>.\<close>

fun flags_after :: "('v \<Rightarrow> 'l \<Rightarrow> bool) \<Rightarrow> 'l \<Rightarrow> 'v list \<Rightarrow> bool list \<Rightarrow> bool list \<Rightarrow> bool"
  where
    "flags_after apart l (v # vs) (b # bs) (b' # bs') \<longleftrightarrow>
      (if \<not> b' \<and> (b \<or> hd bs \<or> hd bs') then apart v l else True) \<and> flags_after apart l vs bs bs'"
  | "flags_after apart l vs bs bs' \<longleftrightarrow> vs = [] \<and> bs' \<noteq> []"

text \<open>Unless the first program has finished, no walk may come to its end at all.\<close>

definition falls_short :: "('v \<Rightarrow> 'l \<Rightarrow> bool) \<Rightarrow> 'v list \<Rightarrow> bool \<Rightarrow> (int \<Rightarrow> bool list) \<Rightarrow> int \<Rightarrow> 'l \<Rightarrow> int \<Rightarrow> bool"
  where "falls_short apart vs finished E m l m' \<longleftrightarrow>
    flags_after apart l vs (E m) (E m') \<and> (finished \<or> \<not> hd (E m'))"

fun flags_cover :: "('v \<times> 'l) set \<Rightarrow> 'l list \<Rightarrow> 'v list \<Rightarrow> bool list \<Rightarrow> bool"
  where
    "flags_cover r ls vs [] \<longleftrightarrow> False"
  | "flags_cover r ls vs (b # bs) \<longleftrightarrow>
      (walks r vs ls \<longrightarrow> b) \<and> (case vs of [] \<Rightarrow> True | _ # rest \<Rightarrow> flags_cover r ls rest bs)"

lemma flags_cover_hd: "flags_cover r ls vs bs \<Longrightarrow> walks r vs ls \<Longrightarrow> hd bs"
  by (cases bs) simp_all

lemma flags_cover_next:
  "flags_after apart l vs bs bs' \<Longrightarrow> flags_cover {(v, l). \<not> apart v l} ls vs bs \<Longrightarrow>
    flags_cover {(v, l). \<not> apart v l} (l # ls) vs bs'"
proof (induction vs arbitrary: bs bs')
  case Nil
  then show ?case by (cases bs') simp_all
next
  case (Cons v vs)
  then obtain b cs b' cs' where lists: "bs = b # cs" "bs' = b' # cs'" by (cases bs; cases bs') auto
  with Cons have "flags_cover {(v, l). \<not> apart v l} (l # ls) vs cs'" by auto
  with Cons.prems show ?case unfolding lists by (auto dest: flags_cover_hd split: if_splits)
qed

lemma flags_cover_stutter: "flags_cover r (l # l # ls) vs bs \<longleftrightarrow> flags_cover r (l # ls) vs bs"
proof -
  have "walks r vs (l # l # ls) \<longleftrightarrow> walks r vs (l # ls)" for vs
    using walks_stutter[of "r\<inverse>" l ls vs] by (simp only: walks_converse)
  then show ?thesis by (induction bs arbitrary: vs) (simp_all split: list.split del: walks.simps)
qed

theorem no_counterpart:
  assumes run: "has_trace \<rho> Id P p (\<lambda>ss p'. remdups_adj (map shown ss) = vs \<and> (finished \<longrightarrow> p' = Skip))"
    and monitor: "\<forall>ts q'. goes_through (any_step \<rho> Id) P q ts q' \<longrightarrow>
      (\<exists>m. monitored letter (\<lambda>_ _. True) letter (falls_short (are_apart r shown letter) vs finished E)
          (\<lambda>t. falls_short (are_apart r shown letter) vs finished E 0 (letter t)) ts m \<and>
        (q' = Skip \<longrightarrow> \<not> hd (E m)))"
    and start: "E 0 = map (\<lambda>_. False) vs @ [True]"
  shows "\<not> implements \<Phi> \<rho> P r p q"
proof
  let ?apart = "are_apart r shown letter"
  let ?r = "{(v, l). \<not> ?apart v l}"
  have "flags_cover ?r [] us (map (\<lambda>_. False) us @ [True])" for us by (induction us) simp_all
  then have origin: "flags_cover ?r [] vs (E 0)" by (simp add: start)
  have covered: "flags_cover ?r (map letter ts) vs (E m) \<and> (finished \<or> \<not> hd (E m))"
    if "monitored letter (\<lambda>_ _. True) letter (falls_short ?apart vs finished E)
      (\<lambda>t. falls_short ?apart vs finished E 0 (letter t)) ts m" for ts m
    using that
    by induction (use origin in \<open>auto simp: falls_short_def flags_cover_stutter intro: flags_cover_next\<close>)
  from run obtain ss p' where ss: "goes_through (any_step \<rho> Id) P p ss p'"
    "remdups_adj (map shown ss) = vs" "finished \<longrightarrow> p' = Skip" unfolding has_trace_def by blast
  assume "implements \<Phi> \<rho> P r p q"
  from this ss(1) obtain ts q' where ts: "goes_through (sound_step \<Phi> \<rho>) P q ts q'"
    "walks r ss ts" "p' = Skip \<longrightarrow> q' = Skip" by (rule implementsE)
  from ts(2) have "walks ?r (map shown ss) (map letter ts)"
    by (rule walks_map) (auto simp: are_apart_def)
  with ss(2) have "walks ?r vs (map letter ts)" using walks_remdups_adj by blast
  moreover from monitor goes_through_sound[OF ts(1), of Id] covered obtain m
    where "flags_cover ?r (map letter ts) vs (E m)" "finished \<or> \<not> hd (E m)"
      and "q' = Skip \<longrightarrow> \<not> hd (E m)" by blast
  ultimately show False using ss(3) ts(3) flags_cover_hd by blast
qed

end
