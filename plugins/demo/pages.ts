export const PRODUCT_PAGE = `<!doctype html>
<title>Trail Jacket</title>
<h1 class="name">Trail   Jacket</h1>
<p><s id="price">Was 99.9</s> <b id="sale-price">49.9</b>
<p class="stock" available="yes">In stock
<ul id="description"><li>Color: Black<li>Fabric: Recycled nylon</ul>
<div class="images"><img src="/images/front.jpg"><img src="/images/back.jpg"></div>
<script>var json_data = {"brand": {"name": "Ridgeline"}};</script>
`;

export const LOGIN_PAGE = `<!doctype html>
<title>Sign in</title>
<form method="post" action="/signin">
  <input type="hidden" name="csrf" value="CSRF">
  <input name="user">
</form>
`;
